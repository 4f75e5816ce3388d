#include "host/events/cracking.hpp"

#include "host/geometry/crack_search.hpp"

namespace riprap {

namespace {

// Each piece keeps the floe's spin, and moves as its own centre did.
void add_pieces(const Scene& scene, const State<2>& state, Index id, const Crack& crack,
                ShapeLibrary<2>& library, std::vector<Newcomer<2>>& pieces) {
  const Grain<2>& floe = state.grains[id];
  const Form<2>& whole = state.shapes.forms[id];
  for (const Polygon& polygon : crack.pieces) {
    const SizedOutline<2> outline = sized<2>({polygon}, scene.groups[whole.group].origin);
    const Vec<2> lever = rotation_of<2>(whole.orientation).to_world(outline.centre);
    auto& [grain, form] = pieces.emplace_back(Newcomer<2>{floe, whole});
    form.shape = library.add_shape(outline.unit);
    form.volume = polygon_area(polygon);
    form.kick = {};
    form.safe_load2 = harmless_load2(scene, form, outline.radius);
    grain.position = state.cell.period.wrap(floe.position + lever);
    grain.velocity += cross(floe.spin, lever);
    grain.radius = outline.radius;
    grain.inverse_mass *= whole.volume / form.volume;
  }
}

}  // namespace

template <int D>
double harmless_load2(const Scene& scene, const Form<D>& form, double radius) {
  const GrainGroup& group = scene.groups[form.group];
  if (!group.cracks || form.volume < 2 * group.cracks->smallest_area) return infinity;
  // A load F stores some F^2 / (E H) in a stout floe, and more in a slender one, which bends.
  const double slenderness = ball_volume<2>(radius) / form.volume;
  const double thickness = group.thickness.value_or(scene.depth);
  const double shortest_crack = std::sqrt(std::max(group.cracks->smallest_area, form.volume / 25)) / 2;
  return group.cracks->toughness * shortest_crack *
         scene.materials[group.material].young_modulus.value_or(0) * thickness * thickness /
         (10 * slenderness * slenderness * slenderness);
}

std::optional<PopulationChange<2>> crack_floes(const Scene& scene, State<2>& state) {
  ShapeState<2>& shapes = state.shapes;
  std::vector<std::vector<PointLoad>> loads(state.grains.size());
  for (const ContactPoint<2>& point : state.contacts.points) {
    if (!is_engaged(point.force, point.gap)) continue;
    if (point.a < loads.size()) loads[point.a].push_back({point.levers[0], point.mean_load});
    if (point.b < loads.size()) loads[point.b].push_back({point.levers[1], -1.0 * point.mean_load});
  }
  std::shared_ptr<ShapeLibrary<2>> library;
  std::vector<bool> cracked(state.grains.size());
  std::vector<Newcomer<2>> pieces;
  for (const Grain<2>& grain : state.grains) {
    Form<2>& form = shapes.forms[grain.id];
    const GrainGroup& group = scene.groups[form.group];
    if (!group.cracks) continue;
    const double thickness = group.thickness.value_or(scene.depth);
    const Rotation<2> rotation = rotation_of<2>(form.orientation);
    double largest2 = 0;
    for (PointLoad& load : loads[grain.id]) {
      largest2 = std::max(largest2, dot(load.force, load.force));
      load = {rotation.to_body(load.point), (1 / thickness) * rotation.to_body(load.force)};
    }
    const double harmless = harmless_load2(scene, form, grain.radius);
    if (largest2 <= form.safe_load2) {
      // What it bore from one side says nothing of the next blow.
      form.safe_load2 = std::max(harmless, std::min(form.safe_load2, 2 * largest2));
      continue;
    }
    Polygon outline = shapes.library->outlines[form.shape].points;
    for (Vec<2>& point : outline) point = grain.radius * point;
    const Material& material = scene.materials[group.material];
    const Crack crack = worst_crack(outline, loads[grain.id],
                                    {material.young_modulus.value_or(0), material.poisson_ratio,
                                     group.cracks->toughness, group.cracks->smallest_area});
    form.safe_load2 = largest2 * std::clamp(1 / crack.overload, 1.02, 2.0);
    if (crack.overload < 1) continue;
    if (!library) library = std::make_shared<ShapeLibrary<2>>(*shapes.library);
    add_pieces(scene, state, grain.id, crack, *library, pieces);
    cracked[grain.id] = true;
    // A rigid floe stores nothing, so the crack is paid for out of what its impacts lose.
    const double energy = group.cracks->toughness * crack.length * thickness;
    state.totals.fracture.breaks.cracks += energy;
    state.totals.work.lost_in_normal -= energy;
    ++state.totals.fracture.cracked_grains;
  }
  if (!library) return std::nullopt;
  shapes.library = library;
  return PopulationChange<2>{cracked, std::move(pieces)};
}

template double harmless_load2(const Scene&, const Form<2>&, double);
template double harmless_load2(const Scene&, const Form<3>&, double);

}  // namespace riprap
