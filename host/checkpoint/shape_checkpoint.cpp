#include "host/checkpoint/shape_checkpoint.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/checkpoint/archive.hpp"
#include "host/geometry/periodic_wall.hpp"

namespace riprap {

namespace {

// All outlines, and all walls' facets, end to end.
template <int D>
struct FlatLibrary {
  std::vector<Vec<D>> points;
  std::vector<double> radii;  // zero for a vertex
  std::vector<Index> outline_sizes;
  std::vector<Vec<D>> wall_corners;
  std::vector<Index> wall_sizes;
  std::vector<Index> triangles;
  std::vector<Index> triangle_sizes;         // of each outline
  std::vector<MassMoments<D>> true_moments;  // likewise; with no volume where it has none
};

// Only where some shape has them.
void list_polyhedra(auto& archive, auto& library) {
  archive.value("shapes/triangles", library.triangles);
  archive.value("shapes/triangle_sizes", library.triangle_sizes);
  archive.column("shapes/true_volume", library.true_moments, NESTED(volume));
  archive.column("shapes/true_second_moments", library.true_moments, NESTED(second));
}

void list_forms(auto& archive, const std::string& at, auto& forms) {
  archive.column(at + "orientation", forms, NESTED(orientation));
  archive.column(at + "kick", forms, NESTED(kick));
  archive.column(at + "volume", forms, NESTED(volume));
  archive.column(at + "safe_load2", forms, NESTED(safe_load2));
  archive.column(at + "shape", forms, NESTED(shape));
  archive.column(at + "holder", forms, NESTED(holder));
  archive.column(at + "label", forms, NESTED(label));
  archive.column(at + "group", forms, NESTED(group));
}

void list_lattice(auto& archive, auto& lattice) {
  archive.column("bonds/a", lattice.bonds, NESTED(a));
  archive.column("bonds/b", lattice.bonds, NESTED(b));
  archive.column("bonds/length", lattice.bonds, NESTED(length));
  archive.column("bonds/stiffness", lattice.bonds, NESTED(stiffness));
  archive.column("bonds/damping", lattice.bonds, NESTED(damping));
  archive.column("bonds/crack_energy", lattice.bonds, NESTED(crack_energy));
  archive.column("bonds/tension", lattice.bonds, NESTED(tension));
  archive.column("bonds/crushes", lattice.bonds, NESTED(crushes));
  archive.column("corners/apex", lattice.corners, NESTED(nodes[0]));
  archive.column("corners/first", lattice.corners, NESTED(nodes[1]));
  archive.column("corners/second", lattice.corners, NESTED(nodes[2]));
  archive.column("corners/first_bond", lattice.corners, NESTED(arms[0]));
  archive.column("corners/second_bond", lattice.corners, NESTED(arms[1]));
  archive.column("corners/stiffness", lattice.corners, NESTED(stiffness));
  archive.column("corners/rest", lattice.corners, NESTED(rest));
}

void list_shapes(auto& archive, auto& state, auto& library, auto& fluids, auto& initial) {
  auto& population = state.population;
  archive.column("shapes/points", library.points, itself);
  archive.value("shapes/radii", library.radii);
  archive.value("shapes/sizes", library.outline_sizes);
  archive.column("walls/facet_corners", library.wall_corners, itself);
  archive.value("walls/facet_sizes", library.wall_sizes);
  archive.column("walls/orientation", state.walls, NESTED(orientation));
  for (std::size_t f = 0; f < fluids.size(); ++f) {
    const std::string at = f == 0 ? "wind/" : "ocean/";
    archive.value(at + "low", fluids[f].low);
    archive.value(at + "spacing", fluids[f].spacing);
    archive.value(at + "counts", fluids[f].counts);
    archive.value(at + "times", fluids[f].times);
    archive.column(at + "velocities", fluids[f].velocities, itself);
  }
  list_forms(archive, "grains/", state.shapes.forms);
  list_grains(archive, "founders/", initial.grains);
  list_forms(archive, "founders/", initial.forms);
  archive.value("founders/first_template", initial.first_template);
  list_lattice(archive, state.lattice);
  archive.value("exchange/emitted", population.emitted);
  archive.column("exchange/sunk_grains", population.sinks, NESTED(grains));
  archive.column("exchange/sunk_mass", population.sinks, NESTED(mass));
  archive.value("exchange/lattice_mass_taken", population.lattice_mass_taken);
  archive.value("exchange/next_label", population.next_label);
  archive.value("exchange/energy", population.energy);
  archive.value("totals/bond_dissipation", state.totals.work.lost_in_bonds);
  archive.value("totals/crack_energy", state.totals.fracture.breaks.cracks);
  archive.value("totals/breaking_dissipation", state.totals.fracture.breaks.excess);
  archive.value("totals/broken_bonds", state.totals.fracture.broken_bonds);
  archive.value("totals/cracked_grains", state.totals.fracture.cracked_grains);
}

// Null if it is damaged.
template <int D>
std::shared_ptr<const ShapeLibrary<D>> library_from(FlatLibrary<D> flat, const Scene& scene) {
  flat.triangle_sizes.resize(flat.outline_sizes.size());
  flat.true_moments.resize(flat.outline_sizes.size());
  const auto total = [](const std::vector<Index>& sizes) {
    return std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  };
  if (total(flat.outline_sizes) != flat.points.size() || flat.radii.size() != flat.points.size() ||
      total(flat.wall_sizes) != flat.wall_corners.size() ||
      total(flat.triangle_sizes) != flat.triangles.size() || flat.wall_sizes.size() != scene.walls.size())
    return nullptr;
  const auto within = [](const std::vector<Vec<D>>& points, double limit) {
    return std::all_of(points.begin(), points.end(),
                       [&](const Vec<D>& point) { return norm(point) <= limit; });
  };
  if (!within(flat.points, 1.001) || !within(flat.wall_corners, 1e151) ||
      !std::all_of(flat.radii.begin(), flat.radii.end(),
                   [](double radius) { return radius >= 0 && radius <= 1.001; }))
    return nullptr;
  const auto library = std::make_shared<ShapeLibrary<D>>();
  std::ptrdiff_t first = 0;
  auto triangle = flat.triangles.begin();
  for (std::size_t s = 0; s < flat.outline_sizes.size(); ++s) {
    const Index size = flat.outline_sizes[s];
    if (size == 0) return nullptr;
    Outline<D> outline{{flat.points.begin() + first, flat.points.begin() + first + size},
                       {flat.radii.begin() + first, flat.radii.begin() + first + size}};
    if (outline.radii[0] == 0) outline.radii.clear();
    outline.triangles.assign(triangle, triangle + flat.triangle_sizes[s]);
    triangle += flat.triangle_sizes[s];
    if (!outline.triangles.empty() &&
        (D == 2 || !outline.radii.empty() || outline.triangles.size() % 3 != 0 ||
         std::ranges::max(outline.triangles) >= size))
      return nullptr;
    if (outline.radii.empty() &&
        (size <= D || (D == 3 && size > most_hull_vertices && outline.triangles.empty())))
      return nullptr;
    if (flat.true_moments[s].volume > 0) outline.true_moments = flat.true_moments[s];
    if (outline.radii.empty()) static_cast<void>(sized(outline, {"the checkpoint", "shapes"}));
    library->add_shape(std::move(outline));
    first += size;
  }
  first = 0;
  for (const Index size : flat.wall_sizes) {
    if (size % D != 0) return nullptr;
    library->add_wall(
        within_one_period<D>({flat.wall_corners.begin() + first, flat.wall_corners.begin() + first + size},
                             scene, scene.walls[library->wall_shells.size()]));
    first += size;
  }
  return library;
}

}  // namespace

template <int D>
bool shapes_fit(const Scene& scene, const State<D>& state) {
  const ShapeState<D>& shapes = state.shapes;
  const LatticeState& lattice = state.lattice;
  const Population<D>& population = state.population;
  const InitialPopulation<D> initial = population.initial ? *population.initial : InitialPopulation<D>{};
  const std::size_t count = state.grains.size();
  const auto all = [](const auto& items, const auto& holds) {
    return std::all_of(std::begin(items), std::end(items), holds);
  };
  const auto is_id = [&](Index id) { return id < count; };
  const auto is_form = [&](const Form<D>& form) {
    return form.shape < shapes.library->shapes.size() && form.group < scene.groups.size() &&
           (form.holder == no_index || form.holder < scene.walls.size());
  };
  const auto is_founder = [&](const Grain<D>& grain) {
    return grain.radius > 0 && is_finite(grain.radius) && grain.material < scene.materials.size();
  };
  // A bond from a body to itself could not be coloured.
  const auto is_bond = [&](const Bond& bond) {
    if (!is_id(bond.a) || !is_id(bond.b) || bond.a == bond.b) return false;
    const Index holder = shapes.forms[bond.a].holder;
    return holder == no_index || holder != shapes.forms[bond.b].holder;
  };
  const auto is_corner = [&](const CornerSpring& corner) {
    return all(corner.nodes, is_id) &&
           all(corner.arms, [&](Index arm) { return arm == no_index || arm < lattice.bonds.size(); });
  };
  return shapes.library && shapes.library->wall_shells.size() == scene.walls.size() &&
         shapes.forms.size() == count && all(shapes.forms, is_form) &&
         initial.forms.size() == initial.grains.size() &&
         (!initial.grains.empty() || !(scene.membrane || scene.any_group_has(&GrainGroup::source))) &&
         all(initial.forms, is_form) && initial.first_template >= 0 && all(initial.grains, is_founder) &&
         all(lattice.bonds, is_bond) && all(lattice.corners, is_corner) &&
         population.emitted.size() == scene.groups.size() && population.sinks.size() == scene.sinks.size() &&
         all(*state.fluids, [](const FluidGrid& grid) {
           return !grid.velocities.empty() &&
                  grid.velocities.size() == grid.times.size() * grid.counts[0] * grid.counts[1];
         });
}

template <int D>
void write_shapes(Hdf5File& file, const State<D>& state) {
  const ShapeLibrary<D>& library = *state.shapes.library;
  FlatLibrary<D> flat;
  for (std::size_t s = node_shape + 1; s < library.outlines.size(); ++s) {
    const Outline<D>& outline = library.outlines[s];
    flat.points.insert(flat.points.end(), outline.points.begin(), outline.points.end());
    flat.radii.insert(flat.radii.end(), outline.radii.begin(), outline.radii.end());
    flat.radii.resize(flat.points.size());
    flat.outline_sizes.push_back(static_cast<Index>(outline.points.size()));
    flat.triangles.insert(flat.triangles.end(), outline.triangles.begin(), outline.triangles.end());
    flat.triangle_sizes.push_back(static_cast<Index>(outline.triangles.size()));
    flat.true_moments.push_back(outline.true_moments.value_or(MassMoments<D>{}));
  }
  for (const std::vector<Vec<D>>& corners : library.wall_corners) {
    flat.wall_corners.insert(flat.wall_corners.end(), corners.begin(), corners.end());
    flat.wall_sizes.push_back(static_cast<Index>(corners.size()));
  }
  ArchiveWriter archive(file);
  const InitialPopulation<D> none;
  list_shapes(archive, state, flat, *state.fluids,
              state.population.initial ? *state.population.initial : none);
  if (std::ranges::any_of(library.outlines, [](const Outline<D>& outline) {
        return outline.true_moments || !outline.triangles.empty();
      }))
    list_polyhedra(archive, flat);
}

template <int D>
void read_shapes(const Hdf5File& file, const BlockOfRows& block, const Scene& scene, State<D>& state) {
  const ArchiveReader archive(file, block);
  FlatLibrary<D> flat;
  std::array<FluidGrid, 2> fluids;
  InitialPopulation<D> initial;
  list_shapes(archive, state, flat, fluids, initial);
  if (file.has("shapes/triangles")) list_polyhedra(archive, flat);
  state.shapes.library = library_from(std::move(flat), scene);
  state.fluids = std::make_shared<const std::array<FluidGrid, 2>>(std::move(fluids));
  if (scene.is_open()) state.population.initial = std::make_shared<const InitialPopulation<D>>(initial);
  if (!state.shapes.library || state.shapes.forms.size() != state.grains.size())
    file.fail("its contents are damaged");
}

template void write_shapes(Hdf5File&, const State<2>&);
template void write_shapes(Hdf5File&, const State<3>&);
template void read_shapes(const Hdf5File&, const BlockOfRows&, const Scene&, State<2>&);
template void read_shapes(const Hdf5File&, const BlockOfRows&, const Scene&, State<3>&);
template bool shapes_fit(const Scene&, const State<2>&);
template bool shapes_fit(const Scene&, const State<3>&);

}  // namespace riprap
