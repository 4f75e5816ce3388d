#include "host/output/frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/files/files.hpp"
#include "host/files/poly_data.hpp"
#include "host/measures/grain_fields.hpp"
#include "host/measures/shape_views.hpp"

namespace riprap {

namespace {

const std::array<std::string, 6> parts{"grains", "contacts", "walls", "meshes", "shapes", "bonds"};

std::string file_of(std::size_t part, std::size_t number) {
  return fmt::format("frames/{}_{:06}.{}", parts[part], number, part == 3 ? "vtu" : "vtp");
}

std::string list_of(std::size_t part, std::size_t number) {
  return fmt::format("frames/{}_{:06}.pvtp", parts[part], number);
}

// Each of several processes writes a piece, and the leader lists them.
void write_part(const std::filesystem::path& folder, std::size_t part, std::size_t number,
                const PolyData& data) {
  if (communicator().is_alone()) {
    std::filesystem::remove(folder / list_of(part, number));
    return write_vtp(folder / file_of(part, number), data);
  }
  std::vector<std::string> pieces;
  for (Index rank = 0; rank < communicator().size; ++rank)
    pieces.push_back(fmt::format("{}_{:06}_{}.vtp", parts[part], number, rank));
  write_vtp(folder / "frames" / pieces[communicator().rank], data);
  communicator().meet();
  if (communicator().leads()) write_file(folder / list_of(part, number), pvtp_text(data, pieces));
}

}  // namespace

template <int D>
std::array<PolyData, 2> grain_pieces(const Snapshot<D>& snapshot) {
  std::vector<DataArray> arrays{{"id"},      {"group"},       {"radius"}, {"velocity", 3},
                                {"spin", 3}, {"rotation", 3}, {"band"}};
  const bool has_fields = snapshot.stage.output.grain_fields;
  if (has_fields)
    arrays.insert(arrays.end(), {{"displacement", 3}, {"coordination"}, {"stress", 6}, {"strain", 6}});
  const bool has_heat = snapshot.model.scene.has_heat();
  if (has_heat) arrays.push_back({"temperature"});
  const std::vector<GrainFields<D>> fields =
      has_fields ? grain_fields(snapshot) : std::vector<GrainFields<D>>{};
  PolyData balls{.point_data = arrays};
  PolyData faces{.kind = PolyData::Cells::polygons, .cell_data = arrays};
  balls.reserve(snapshot.state.grains.size(), 1);
  auto grain = snapshot.state.grains.begin();
  for (std::size_t group = 0; group < snapshot.state.group_sizes.size(); ++group) {
    const auto describe = [&](std::vector<DataArray>& data, double radius) {
      data[0].add(snapshot.state.label_of(grain->id));
      data[1].add(static_cast<double>(group));
      data[2].add(radius);
      data[3].add(full_velocity(snapshot.state, *grain));
      data[4].add(grain->spin);
      data[5].add(grain->rotation);
      data[6].add(snapshot.band_of(grain->id));
      if (has_heat) data.back().add(snapshot.state.shapes.forms[grain->id].temperature);
      if (!has_fields) return;
      data[7].add(fields[grain->id].displacement);
      data[8].add(fields[grain->id].coordination);
      data[9].add(as_symmetric<D>(fields[grain->id].stress));
      data[10].add(as_symmetric<D>(fields[grain->id].strain));
    };
    const auto add_ball = [&](const Vec<D>& centre, double radius) {
      balls.points.add(centre);
      balls.end_cell();
      describe(balls.point_data, radius);
    };
    const auto add_face = [&](const std::vector<Vec<D>>& corners) {
      for (const Vec<D>& corner : corners) faces.points.add(corner);
      faces.end_cell();
      describe(faces.cell_data, grain->radius);
    };
    for (Index i = 0; i < snapshot.state.group_sizes[group]; ++i, ++grain) {
      if (snapshot.model.solids.body_of_grain(grain->id) == no_index && snapshot.state.owns(grain->id))
        each_piece(snapshot.state, *grain, add_ball, add_face);
    }
  }
  return {std::move(balls), std::move(faces)};
}

template <int D>
PolyData contact_lines(const Snapshot<D>& snapshot) {
  PolyData data{.kind = PolyData::Cells::lines,
                .cell_data = {{"normal_force"}, {"tangential_force"}, {"gap"}}};
  data.reserve(snapshot.contact_count(), 2);
  snapshot.each_contact([&](const ContactPoint<D>& contact, const double* /*history*/) {
    if (!contact.force.acts()) return;
    for (const Vec<D>& end : line_of(snapshot, contact)) data.points.add(end);
    data.end_cell();
    data.cell_data[0].add(contact.force.normal());
    data.cell_data[1].add(norm(contact.force.slide));
    data.cell_data[2].add(contact.gap);
  });
  return data;
}

template <int D>
PolyData wall_faces(const Snapshot<D>& snapshot) {
  PolyData data{.kind = D == 2 ? PolyData::Cells::lines : PolyData::Cells::polygons,
                .cell_data = {{"wall"}, {"normal_force"}}};
  const std::vector<WallLoad<D>> forces = snapshot.wall_forces();
  for (std::size_t w = 0; w < forces.size(); ++w) {
    each_wall_face(snapshot, w, [&](const std::vector<Vec<D>>& corners) {
      for (const Vec<D>& corner : corners) data.points.add(corner);
      data.end_cell();
      data.cell_data[0].add(static_cast<double>(w));
      data.cell_data[1].add(forces[w].normal);
    });
  }
  return data;
}

namespace {

template <int D>
PolyData bonds_of(const Snapshot<D>& snapshot) {
  PolyData data{.kind = PolyData::Cells::lines, .cell_data = {{"tension"}, {"strain"}}};
  for (const Bond& bond : snapshot.state.lattice.bonds) {
    data.points.add(snapshot.state.grains[bond.a].position);
    data.points.add(snapshot.state.grains[bond.a].position + snapshot.arm(bond.a, bond.b));
    data.end_cell();
    data.cell_data[0].add(bond.tension);
    data.cell_data[1].add(norm(snapshot.arm(bond.a, bond.b)) / bond.length - 1);
  }
  return data;
}

template <int D>
ElementGrid meshes_of(const Snapshot<D>& snapshot) {
  ElementGrid grid{.dimension = D,
                   .point_data = {{"displacement", 3}, {"velocity", 3}},
                   .cell_data = {{"body"},
                                 {"grain"},
                                 {"stress", 6},
                                 {"strain", 6},
                                 {"plastic_strain", 6},
                                 {"von_mises"},
                                 {"equivalent_plastic_strain"}}};
  const bool has_heat = snapshot.model.scene.has_heat();
  if (has_heat) grid.point_data.push_back({"temperature"});
  const bool may_slide = std::ranges::any_of(snapshot.model.scene.meshes, [](const MeshSpec& mesh) {
    return mesh.periodic != std::array<bool, 3>{};
  });
  if (may_slide) grid.cell_data.push_back({"into_cell", 3});
  const SolidModel<D>& solids = snapshot.model.solids;
  for (Index body = 0; body < solids.bodies.size(); ++body) {
    const auto first = static_cast<std::int64_t>(grid.points.values.size() / 3);
    const std::vector<NodeFields<D>> nodes = node_fields(solids, snapshot.state.solids, body);
    for (const NodeFields<D>& node : nodes) {
      grid.points.add(node.position);
      grid.point_data[0].add(node.displacement);
      grid.point_data[1].add(node.velocity);
      if (has_heat) grid.point_data[2].add(node.temperature);
    }
    for (const MeshElement& element : solids.mesh_of(body).elements) {
      for (Index c = 0; c < element.corners; ++c) grid.corners.push_back(first + element.nodes[c]);
      grid.cell_ends.push_back(static_cast<std::int64_t>(grid.corners.size()));
      if (may_slide) grid.cell_data.back().add(way_into_cell(snapshot, body, middle_of(element, nodes)));
    }
    for (const ElementFields<D>& fields : element_fields(solids, snapshot.state.solids, body)) {
      grid.cell_data[0].add(body);
      grid.cell_data[1].add(solids.body_grains[body] == no_index ? -1.0 : solids.body_grains[body]);
      grid.cell_data[2].add(fields.stress);
      grid.cell_data[3].add(fields.strain);
      grid.cell_data[4].add(fields.plastic.strain);
      grid.cell_data[5].add(fields.von_mises);
      grid.cell_data[6].add(fields.plastic.accumulated);
    }
  }
  return grid;
}

}  // namespace

template <int D>
void write_frame(const std::filesystem::path& folder, std::size_t number, const Snapshot<D>& snapshot) {
  std::filesystem::create_directories(folder / "frames");
  {
    const auto [balls, faces] = grain_pieces(snapshot);
    write_part(folder, 0, number, balls);
    if (snapshot.model.scene.has_outlines()) write_part(folder, 4, number, faces);
  }
  if (snapshot.model.scene.has_lattices()) write_vtp(folder / file_of(5, number), bonds_of(snapshot));
  write_part(folder, 1, number, contact_lines(snapshot));
  if (const PolyData walls = wall_faces(snapshot); !snapshot.state.walls.empty() && communicator().leads())
    write_vtp(folder / file_of(2, number), walls);
  if (snapshot.model.scene.has_meshes()) write_mesh_frame(folder, number, meshes_of(snapshot));
}

void write_mesh_frame(const std::filesystem::path& folder, std::size_t number, const ElementGrid& grid) {
  std::filesystem::create_directories(folder / "frames");
  write_vtu(folder / file_of(3, number), grid);
}

void write_frame_index(const std::filesystem::path& folder, const std::vector<double>& times,
                       const Scene& scene) {
  if (!communicator().leads()) return;
  const bool grains = !scene.is_structure();
  const std::array present{grains,
                           grains,
                           grains && !scene.walls.empty(),
                           !grains || scene.has_meshes(),
                           scene.has_outlines(),
                           scene.has_lattices()};
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (std::size_t number = 0; number < times.size(); ++number) {
    // A run may have been resumed on another number of processes.
    const bool in_pieces = grains && std::filesystem::exists(folder / list_of(0, number));
    for (std::size_t part = 0; part < parts.size(); ++part) {
      if (!present[part]) continue;
      text += fmt::format("    <DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n",
                          times[number], part, parts[part],
                          in_pieces && part != 2 ? list_of(part, number) : file_of(part, number));
    }
  }
  write_file(folder / "frames.pvd", text + "  </Collection>\n</VTKFile>\n");
}

bool is_frame_file(const std::filesystem::path& file) {
  std::string name = file.filename().string();
  if (name.ends_with(partial_name("").string())) name = file.stem().string();
  return std::any_of(parts.begin(), parts.end(), [&](const std::string& part) {
    const std::size_t end = name.find_first_not_of("0123456789_", part.size() + 1);
    if (!name.starts_with(part + "_") || end == std::string::npos || end < part.size() + 7) return false;
    return &part == &parts[3] ? name.substr(end) == ".vtu"
                              : name.substr(end) == ".vtp" || name.substr(end) == ".pvtp";
  });
}

#define RIPRAP_INSTANTIATE_FRAMES(D)                                 \
  template std::array<PolyData, 2> grain_pieces(const Snapshot<D>&); \
  template PolyData contact_lines(const Snapshot<D>&);               \
  template PolyData wall_faces(const Snapshot<D>&);                  \
  template void write_frame(const std::filesystem::path&, std::size_t, const Snapshot<D>&)
RIPRAP_INSTANTIATE_FRAMES(2);
RIPRAP_INSTANTIATE_FRAMES(3);

}  // namespace riprap
