// The readers of a scene's sections. Each may use what the ones before it put into the scene.
#pragma once

#include "host/scene/read_scene.hpp"
#include "host/scene/table.hpp"

namespace riprap {

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

inline std::vector<std::string> axes_of(const Scene& scene) {
  return {axis_names.begin(), axis_names.begin() + scene.dimension};
}

// The tables under `key`, whose names the user chose.
inline std::vector<Table> entries_of(const Table& parent, const std::string& key) {
  const Table table = parent.table(key);
  std::vector<Table> entries;
  for (const std::string& name : table.entry_names()) entries.push_back(table.table(name));
  return entries;
}

void read_periods(const Table& periodic, Scene& scene);
CellControl read_cell_control(const Table& table, const Scene& scene, CellControl control);

Material read_material(const Table& table, const std::vector<std::string>& keys,
                       bool needs_poisson_ratio = true);
void read_sieve_curve(const Table& table, Scene& scene, SizeDistribution& sizes);
GrainGroup read_grain_group(const Table& table, Scene& scene);

// `count` is as for Table::rows.
std::vector<Triple> read_points(const Table& table, const std::string& key, const Scene& scene,
                                std::size_t count);
// Relative to the scene.
std::filesystem::path read_path(const Table& table, const std::string& key, const Scene& scene);
ShapeSpec read_shape(const Table& table, Scene& scene, ClumpReader read_clump);
FacetSpec read_facets(const Table& table, const Scene& scene);
LatticeSpec read_lattice(const Table& table, Scene& scene);
Exchange read_exchange(const Table& table);
FluidSpec read_fluid(const Table& table, const Scene& scene, double density, double drag);

// Adds the table's entries to `contacts`, or changes those it already has.
void read_contacts(const Table& table, Scene& scene, std::vector<ContactSpec>& contacts);

WallSpec read_wall(const Table& table, Scene& scene, Drive& drive);
void read_wall_changes(const Table& table, const Scene& scene, std::vector<Drive>& drives);

Ramp read_ramp(const Table& table, const Scene& scene, const std::string& key = "ramp");
// For each of these keys. One `ramp` scales them all, unless it names them.
std::map<std::string, Ramp> read_ramps_of(const Table& table, const Scene& scene,
                                          const std::vector<std::string>& names);
// Adds the axes of the table's `drive` to those that its other keys gave.
void read_axes(const Table& table, const Scene& scene, Drive& drive);
// From `fixed` and `drive`, for the next group or zone or for one that a stage changes.
Drive read_grain_drive(const Table& table, const Scene& scene);
// Of `grains`, `zones` and `membrane`.
void read_grain_changes(const Table& table, const Scene& scene, Stage& stage);
// Also adds its group.
void read_membrane(const Table& table, Scene& scene, Stage& stage);
// These three need the stages.
void check_membrane(Scene& scene);
FieldSpec read_fields(const Table& table, const Scene& scene);
void read_test(const Table& table, const Scene& scene, Study& study);
// Fails if the table has this key and no material conducts.
void require_heat(const Table& table, const std::string& key, const Scene& scene);
double read_start_temperature(const Table& table, const Scene& scene);
// Any of its keys replaces all of them.
HeatDrive read_heat_drive(const Table& table, const Scene& scene, const HeatDrive& before);
// A number, or rows of a temperature and a value. Gives the largest value.
double read_heated_number(const Table& table, const std::string& key, const Scene& scene, double before,
                          std::vector<Interval>& curve);
// What only shows once all bodies and stages are known.
void check_heat(const Table& top, Scene& scene);
// Over the box's axes but the last.
HeightMap read_roughness(const Table& table, Scene& scene, const Region& box,
                         const std::vector<std::string>& other_keys = {});
// `spacings` are those of the body's nodes along the face.
RoughFace read_rough_face(const Table& table, Scene& scene, const Region& box,
                          const std::array<double, 2>& spacings);
// One period of the surface, about the plane through the wall's point.
FacetSpec rough_facets(const HeightMap& map, const WallSpec& wall, int dimension);

Triple read_spin(const Table& table, const Scene& scene, const std::string& key = "spin");

// Refuses a material that lacks what a mesh needs.
void check_solid(const Material& material, const Origin& user, bool needs_density = true);
std::array<Triple, 2> read_corners(const Table& table, const std::string& key, const Scene& scene,
                                   bool may_be_flat);
// Allows `keys` beside those of the source.
void read_mesh_source(const Table& table, const Scene& scene, std::vector<std::string> keys, MeshSpec& mesh);
// As for a wall, any key replaces the whole drive.
SetDrive read_set_drive(const Table& table, const Scene& scene, const SetDrive& before);
Level read_level(const Table& table, const std::string& key, const Scene& scene, const Level& before);
GrainMeshSpec read_grain_mesh(const Table& group, const Scene& scene);
// Adds the mesh and its sets to the scene, and their drives to `drives`.
void read_mesh(const Table& table, Scene& scene, std::vector<SetDrive>& drives);
void read_mesh_changes(const Table& table, const Scene& scene, Stage& stage);

// The top-level keys that only this kind of model has.
std::vector<std::string> structure_keys(ModelKind kind);
// All that follows the header.
void read_structure(const Table& top, Scene& scene);
void read_frame(const Table& top, Scene& scene, Stage& stage);
void read_node_changes(const Table& table, const Scene& scene, std::vector<SetDrive>& drives);

SolverSettings read_solver(const Table& table, SolverSettings settings);
OutputSettings read_output(const Table& table, OutputSettings settings);
std::size_t stage_named(const GroupName& name, const Scene& scene);
// Its name, time step, gravity and end.
void read_stage_clock(const Table& table, const Scene& scene, Stage& stage, std::int64_t round = 1);
// `stage` holds the settings of the top level.
// `unrecorded` is the same document, for reading again the stages that are repeated.
void read_stages(const Table& top, const Table& unrecorded, Scene& scene, Stage stage);

}  // namespace riprap
