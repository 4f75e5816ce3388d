#include "host/setup/shaped_start.hpp"

#include <fmt/format.h>

#include "host/events/cracking.hpp"
#include "host/geometry/lattice.hpp"
#include "host/geometry/periodic_wall.hpp"
#include "host/geometry/polyhedron.hpp"
#include "host/import/surface_file.hpp"
#include "host/model/model.hpp"
#include "host/setup/floe_tables.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

constexpr std::size_t most_facets = 5'000'000;

// Streams of random numbers, clear of those of the groups' sizes and places.
constexpr Key shape_streams = Key{2} << 40U;
constexpr Key lattice_streams = Key{3} << 40U;
constexpr Key variant_stream = Key{4} << 40U;

template <int D>
std::vector<Vec<D>> listed_corners(const FacetSpec& spec, const Origin& origin) {
  std::vector<Vec<D>> corners;
  for (const std::vector<Triple>& line : spec.lines) {
    for (std::size_t k = D - 1; k < line.size(); ++k) {
      if (D == 3) corners.push_back(to_vec<D>(line[0]));
      corners.insert(corners.end(), {to_vec<D>(line[k - 1]), to_vec<D>(line[k])});
      if (D == 2 || k == 2) continue;
      const Vec<D>* last = &corners[corners.size() - 3];
      if (dot(cross(last[1] - last[0], last[2] - last[0]), cross(last[-2] - last[0], last[-1] - last[0])) < 0)
        origin.fail("a face must be convex, with its corners in order");
    }
  }
  if constexpr (D == 3) {
    if (spec.file) corners = read_surface(*spec.file, origin);
  }
  return corners;
}

template <int D>
std::vector<Vec<D>> facet_corners(const WallSpec& wall, std::vector<std::string>& warnings) {
  if (!wall.facets) return {};
  const std::vector<Vec<D>> all = listed_corners<D>(*wall.facets, wall.origin);
  if (all.size() > D * most_facets) wall.origin.fail(fmt::format("expected at most {} facets", most_facets));
  std::vector<Vec<D>> kept;
  for (std::size_t first = 0; first < all.size(); first += D) {
    const Vec<D> one = all[first + 1] - all[first];
    const Vec<D> other = all[first + D - 1] - all[first];
    if (D == 2 ? norm(one) == 0 : norm(cross(one, other)) <= 1e-12 * norm(one) * norm(other)) {
      // Meshing programs leave such slivers, and they cover nothing.
      if (wall.facets->file) continue;
      wall.origin.fail(
          fmt::format("facet {} is degenerate: it has no {}", first / D + 1, D == 2 ? "length" : "area"));
    }
    for (std::size_t k = first; k < first + D; ++k)
      kept.push_back(wall.facets->scale * all[k] + to_vec<D>(wall.facets->shift) - to_vec<D>(wall.point));
  }
  if (kept.empty()) wall.origin.fail("expected at least one facet with an area");
  if (kept.size() < all.size())
    warnings.push_back(wall.origin.describe(
        fmt::format("{} facets have no area, and are left out", (all.size() - kept.size()) / D)));
  return kept;
}

SizedOutline<3> outline_of_faces(ShapeSpec& spec, std::size_t variant) {
  std::vector<Vec<3>> corners = spec.file ? read_surface(*spec.file, spec.origin) : std::vector<Vec<3>>{};
  for (const std::vector<std::size_t>& numbers :
       spec.file ? std::vector<std::vector<std::size_t>>{} : spec.faces[variant]) {
    std::vector<Vec<3>> face;
    face.reserve(numbers.size());
    for (const std::size_t v : numbers) face.push_back(to_vec<3>(spec.points[v]));
    add_triangles(face, spec.origin, corners);
  }
  for (Vec<3>& corner : corners) corner = spec.scale * corner;
  const Polyhedron solid = polyhedron_of(corners, spec.simplify, spec.origin);
  spec.report = solid.outline.unit.true_moments
                    ? fmt::format("{} of its {} facets, within {:.2g} diameters of them", solid.kept_facets,
                                  solid.given_facets, solid.error)
                    : fmt::format("{} facets", solid.kept_facets);
  return solid.outline;
}

template <int D>
std::vector<SizedOutline<D>> variants_of(ShapeSpec& spec, Key seed, Key stream) {
  std::vector<SizedOutline<D>> outlines;
  if constexpr (D == 3) {
    for (std::size_t v = 0; v < (spec.file ? 1 : spec.faces.size()); ++v)
      outlines.push_back(outline_of_faces(spec, v));
  }
  if (outlines.empty()) outlines = outlines_of<D>(spec, seed, stream);
  for (std::size_t v = 0; v < spec.volumes.size(); ++v)
    outlines[v] = weighed(outlines[v], spec.volumes[v], spec.inertias[v], spec.origin);
  return outlines;
}

}  // namespace

template <int D>
ShapedStart<D>::ShapedStart(Scene& scene, State<D>& state) : scene_(scene), state_(state) {
  state.shapes.library = library_;
  for (ShapeSpec& spec : scene.shapes) {
    first_shapes_.push_back(static_cast<Index>(library_->shapes.size()));
    for (const SizedOutline<D>& outline :
         variants_.emplace_back(variants_of<D>(spec, scene.seed, shape_streams + first_shapes_.size()))) {
      library_->add_shape(outline.unit);
      if (!outline.doubt.empty()) scene.warnings.push_back(spec.origin.describe(outline.doubt));
    }
  }
  for (const WallSpec& wall : scene.walls) {
    const std::vector<Vec<D>> whole = facet_corners<D>(wall, scene.warnings);
    library_->add_wall(within_one_period(whole, scene, wall));
    Shells<D> kept = library_->shells.view(library_->wall_shells.back());
    kept.periods = period_of<D>(scene).length;
    if (norm(kept.periods) > 0 && !repeats_as(whole, kept))
      scene.warnings.push_back(
          wall.origin.describe("it is several periods long and does not repeat with them. Only its part in "
                               "the cell is kept, and repeated"));
  }
  std::array<FluidGrid, 2> fluids;
  for (std::size_t f = 0; f < 2; ++f) {
    const FluidSpec& spec = scene.fluids[f];
    fluids[f] = spec.file ? read_fluid_grid(*spec.file, spec.origin, scene.warnings)
                          : FluidGrid{.times = {0}, .velocities = {to_vec<2>(spec.velocity)}};
  }
  state.fluids = std::make_shared<const std::array<FluidGrid, 2>>(std::move(fluids));
}

template <int D>
void ShapedStart<D>::give_form(const GrainGroup& group, const GrainRow& row, const Origin& origin) {
  Grain<D>& grain = state_.grains.back();
  Form<D> form;
  if (group.shape) {
    const auto count = static_cast<double>(variants_[*group.shape].size());
    const double variant =
        row.variant.value_or(std::floor(count * random_unit(scene_.seed, variant_stream, grain.id)));
    if (variant < 0 || variant >= count || variant != std::floor(variant))
      Origin{origin.place, "variant"}.fail(fmt::format("expected a whole number from 0 to {}", count - 1));
    form.shape = first_shapes_[*group.shape] + static_cast<Index>(variant);
  }
  if (row.orientation) {
    for (int i = 0; i <= spin_size<D>; ++i) form.orientation[i] = (*row.orientation)[i];
  } else if (group.angle) {
    form.orientation = orientation_of<D>(to_vec<spin_size<D>>(*group.angle));
  } else if (group.count > 0 && group.shape) {
    form.orientation = random_orientation<D>(scene_.seed, grain.id);
  }
  const Grain<D> ball = grain;
  state_.grains.pop_back();
  form.volume = library_->volume_of(form.shape, ball.radius);
  add(group, ball.position, ball.radius, form);
  state_.grains.back().velocity = ball.velocity;
  state_.grains.back().spin = ball.spin;
  state_.grains.back().id = ball.id;
  if (is_finite(row.temperature)) state_.shapes.forms.back().temperature = row.temperature;
}

template <int D>
void ShapedStart<D>::add(const GrainGroup& group, const Vec<D>& position, double radius, Form<D> form) {
  const double mass = scene_.materials[group.material].density.value_or(0) * form.volume *
                      group.thickness.value_or(scene_.depth);
  if (!(mass > 1e-100 && mass < 1e100))
    group.origin.fail(fmt::format("a grain has a mass of {:g}; expected 1e-100 to 1e100", mass));
  form.label = static_cast<Index>(state_.grains.size());
  form.group = static_cast<Index>(&group - scene_.groups.data());
  form.safe_load2 = harmless_load2(scene_, form, radius);
  form.temperature = group.temperature;
  state_.grains.push_back({state_.cell.period.wrap(position),
                           to_vec<D>(group.velocity),
                           radius,
                           1 / mass,
                           form.label,
                           static_cast<Index>(group.material),
                           {},
                           to_vec<spin_size<D>>(group.spin),
                           {},
                           {}});
  if (group.holder) {
    form.holder = static_cast<Index>(*group.holder);
    state_.grains.back().inverse_mass = infinity;
  }
  state_.shapes.forms.push_back(form);
}

template <int D>
void ShapedStart<D>::add_outlines(const GrainGroup& group) {
  if constexpr (D == 2) {
    for (const auto& [polygon, origin] :
         read_outlines(group.outlines.value_or(""), group.origin, scene_.warnings)) {
      const SizedOutline<2> outline = sized<2>({polygon}, origin);
      const Index shape = library_->add_shape(outline.unit);
      add(group, outline.centre, outline.radius,
          {.volume = library_->shapes[shape].volume * outline.radius * outline.radius, .shape = shape});
    }
  }
}

template <int D>
void ShapedStart<D>::add_lattice(const GrainGroup& group) {
  const LatticeSpec spec = group.lattice.value_or(LatticeSpec{});
  const auto first = static_cast<Index>(state_.grains.size());
  LatticeParts<D> parts = build_lattice(spec, state_.cell.period, group.thickness.value_or(scene_.depth),
                                        scene_.seed, lattice_streams + first);
  MassMoments<D> moments;
  for (std::size_t n = 0; n < parts.nodes.size(); ++n) {
    add(group, parts.nodes[n], parts.radii[n], {.volume = parts.volumes[n], .shape = node_shape});
    if (!spec.masses.empty()) state_.grains.back().inverse_mass = 1 / spec.masses[n % spec.masses.size()];
    moments.add(1 / state_.grains.back().inverse_mass, parts.nodes[n], {});
  }
  for (std::size_t n = 0; n < parts.nodes.size(); ++n) {
    Grain<D>& grain = state_.grains[first + n];
    grain.velocity +=
        cross(std::exchange(grain.spin, {}), parts.nodes[n] - (1 / moments.volume) * moments.first);
    if (!spec.velocities.empty()) grain.velocity += to_vec<D>(spec.velocities[n]);
  }
  std::vector<Form<D>>& forms = state_.shapes.forms;
  for (const LatticeSpec::Hold& hold : spec.holds) {
    bool holds_any = false;
    for (std::size_t n = 0; n < parts.nodes.size(); ++n) {
      if (!region_holds(hold.region, parts.nodes[n], 1e-6 * parts.radii[n])) continue;
      if (forms[first + n].holder != no_index) hold.origin.fail("another wall holds some of these nodes");
      forms[first + n].holder = static_cast<Index>(hold.wall);
      state_.grains[first + n].inverse_mass = infinity;
      state_.grains[first + n].velocity = state_.walls[hold.wall].velocity;
      holds_any = true;
    }
    if (!holds_any) hold.origin.fail("no node of the lattice is in this region");
    for (const Stage& stage : scene_.stages) {
      if (stage.drives[hold.wall].may_turn()) hold.origin.fail("a wall that holds nodes cannot turn");
      if (!stage.drives[hold.wall].active) hold.origin.fail("a wall that holds nodes cannot be removed");
      if (stage.drives[hold.wall].is_free() && !parts.corners.empty())
        hold.origin.fail("a loaded wall cannot hold a lattice that has corner springs");
    }
  }
  // A bond within one wall never stretches.
  std::vector<Index> numbers;
  for (Bond bond : parts.bonds) {
    const Index holder = forms[bond.a += first].holder;
    const bool idle = forms[bond.b += first].holder == holder && holder != no_index;
    numbers.push_back(idle ? no_index : static_cast<Index>(state_.lattice.bonds.size()));
    if (!idle) state_.lattice.bonds.push_back(bond);
  }
  for (CornerSpring corner : parts.corners) {
    for (Index& node : corner.nodes) node += first;
    for (Index& arm : corner.arms) arm = numbers[arm];
    state_.lattice.corners.push_back(corner);
  }
}

template <int D>
void ShapedStart<D>::check_corners() const {
  const auto [longest, node] = corner_limit(state_);
  state_.pace.corner_limit = longest;
  for (const Stage& stage : scene_.stages) {
    if (stage.time_step <= longest) continue;
    stage.time_step_origin.fail(
        fmt::format("too long for the corner springs of grains.{}; expected at most {:.3g}",
                    scene_.groups[state_.shapes.forms[node].group].name, 0.995 * longest));
  }
}

template <int D>
void ShapedStart<D>::check_facets() const {
  for (const Grain<D>& grain : state_.grains) {
    const GrainGroup& group = scene_.groups[state_.shapes.forms[grain.id].group];
    for (Index w = 0; w < state_.walls.size() && group.count > 0 && !group.source; ++w) {
      if (!state_.walls[w].is_absent &&
          library_->meets_wall(w, state_.walls[w].orientation, grain.position - state_.walls[w].point,
                               (1 - 1e-9) * grain.radius, state_.cell.period))
        group.origin.fail(fmt::format("grain {} starts in wall '{}'; keep the region clear of its facets",
                                      state_.label_of(grain.id), scene_.walls[w].name));
    }
  }
}

template <int D>
void ShapedStart<D>::finish() {
  for (const GrainGroup& group : scene_.groups) {
    const std::size_t wall = group.holder.value_or(0);
    if (group.holder && scene_.any_stage([&](const Stage& stage) {
          return stage.drives[wall].may_turn() || !stage.drives[wall].active;
        }))
      Origin{group.origin.place, "grains." + group.name + ".held_by"}.fail(
          "a wall that holds grains can neither turn nor be removed");
  }
  for (Grain<D>& grain : state_.grains) {
    const Index holder = state_.shapes.forms[grain.id].holder;
    if (holder == no_index) continue;
    grain.velocity = state_.walls[holder].velocity;
    grain.spin = {};
  }
  check_corners();
  check_facets();
}

template class ShapedStart<2>;
template class ShapedStart<3>;

}  // namespace riprap
