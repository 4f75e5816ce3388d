#include "host/model/sample_space.hpp"

#include <numbers>

#include "host/model/membrane.hpp"
#include "host/model/vessel.hpp"
#include "host/util/series.hpp"

namespace riprap {

namespace {

// Meshed grains are no seeds, since the step holds no record of them.
template <int D>
std::vector<Vec<D>> seeds_or_centre(const SampleMarks<D>& marks, const Enclosure<D>& shape) {
  return marks.seeds.empty() ? std::vector{shape.bounds.centre()} : marks.seeds;
}

// A polygon's or a polyhedron's radius is that of the ball around it.
template <int D>
double narrowest_passage(const Model<D>& model) {
  return model.sizes.smallest * (model.scene.has_outlines() ? 0.5 : 1);
}

}  // namespace

template <int D>
MarkNumbers number_marks(const Model<D>& model, const State<D>& state, bool with_seeds) {
  constexpr Index most_seeds = 256;
  const std::vector<Index>& sizes = state.subdomain ? state.subdomain->all_group_sizes : state.group_sizes;
  MarkNumbers numbers{std::vector<Index>(state.grains.size(), no_index)};
  const Index stride = groups_of(most_seeds, std::max(static_cast<Index>(state.grain_count()), Index{1}));
  Index first = 0;
  for (Index g = 0, id = 0; g < sizes.size(); first += sizes[g++]) {
    const GrainGroup& group = model.scene.groups[g];
    const bool gives_seeds = with_seeds && !group.mesh && !group.wall && !group.holder && !group.is_membrane;
    for (const Index end = id + state.group_sizes[g]; id < end; ++id) {
      const Index rank = (state.subdomain ? state.subdomain->ids[id] : id) - first;
      if (!state.owns(id)) continue;
      if (group.is_membrane) numbers.of_id[id] = numbers.seeds + rank;
      if (gives_seeds && rank % stride == 0) numbers.of_id[id] = numbers.seeds + rank / stride;
    }
    if (gives_seeds) numbers.seeds += groups_of(stride, sizes[g]);
    if (group.is_membrane) numbers.nodes = sizes[g];
  }
  return numbers;
}

template <int D>
SampleMarks<D> marks_of(const Model<D>& model, const State<D>& state) {
  const MarkNumbers numbers = number_marks(model, state, true);
  std::vector<Vec<D>> places(numbers.seeds + numbers.nodes);
  for (const Grain<D>& grain : state.grains) {
    if (numbers.of_id[grain.id] != no_index) places[numbers.of_id[grain.id]] = grain.position;
  }
  return numbers.marks(std::move(places), state.population.membrane);
}

template <int D>
bool has_vessel(const Model<D>& model, const Stage& stage) {
  for (std::size_t w = 0; w < model.scene.walls.size(); ++w) {
    const WallSpec& wall = model.scene.walls[w];
    if (stage.drives[w].active && (wall.cylinder || (wall.facets && !model.wall_levels[w]))) return true;
  }
  return false;
}

template <int D>
void fit_loaded_areas(const Model<D>& model, const Stage& stage, const std::vector<WallState<D>>& walls,
                      const Period<D>& period, const SampleMarks<D>& marks, Enclosure<D>& shape) {
  if (!marks.nodes.empty()) return fit_to_membrane(model, walls, marks, shape);
  if (!has_vessel(model, stage)) return;
  const Vessel<D> vessel(model.library.get(), walls, period, shape.bounds, narrowest_passage(model));
  for (std::size_t w = 0; w < walls.size(); ++w) {
    if (stage.drives[w].needs_area() && stage.drives[w].active)
      shape.wall_areas[w] =
          vessel.area_on(walls[w], seeds_or_centre(marks, shape)).value_or(shape.wall_areas[w]);
  }
}

template <int D>
void fit_to_membrane(const Model<D>& model, const std::vector<WallState<D>>& walls,
                     const SampleMarks<D>& marks, Enclosure<D>& shape) {
  if (marks.nodes.empty() || !model.scene.membrane) return;
  const Membrane<D> membrane(model.scene, marks.membrane, marks.nodes, walls);
  shape.volume = shape.pose.volume = membrane.volume();
  const double area = shape.volume / membrane.height();
  for (int i = 0; i < D - 1; ++i) shape.pose.size[i] = D == 2 ? area : 2 * std::sqrt(area / std::numbers::pi);
  for (std::size_t k = 0; k < 2; ++k)
    shape.wall_areas[model.scene.membrane->platens[k]] = membrane.cap_area(k);
}

template <int D>
Enclosure<D> sample_space(const Model<D>& model, const State<D>& state,
                          const std::vector<WallState<D>>& walls, const Box<D>& grain_bounds) {
  Enclosure<D> shape = enclosure_of(model, walls, state.cell, grain_bounds);
  const bool has_nodes = state.population.membrane.columns > 0;
  if (!has_nodes && !has_vessel(model, model.scene.stages[static_cast<std::size_t>(state.clock.stage)]))
    return shape;
  const SampleMarks<D> marks = marks_of(model, state);
  if (has_nodes) {
    fit_to_membrane(model, walls, marks, shape);
    return shape;
  }
  const std::vector<WallState<D>> bounding = as_bounds(model, walls, grain_bounds);
  const std::vector<Vec<D>> seeds = seeds_or_centre(marks, shape);
  const Vessel<D> vessel(model.library.get(), bounding, state.cell.period, shape.bounds,
                         narrowest_passage(model));
  shape.storeys = vessel.storeys_around(seeds, grain_bounds)
                      .value_or(std::vector<Storey>{{-infinity, infinity, undefined}});
  shape.volume = shape.pose.volume = shape.volume_between(-infinity, infinity);
  for (std::size_t w = 0; w < bounding.size(); ++w) {
    const WallState<D>& wall = bounding[w];
    if (wall.is_absent) continue;
    if (wall.is_plane()) shape.wall_areas[w] = vessel.area_on(wall, seeds).value_or(undefined);
    if (wall.radius == 0) continue;
    const double length =
        D == 2 ? 1 : shape.bounds.support(wall.axis) + shape.bounds.support(-1.0 * wall.axis);
    shape.wall_areas[w] = 2 * std::numbers::pi * std::abs(wall.radius) * length;
  }
  return shape;
}

#define RIPRAP_INSTANTIATE_SAMPLE_SPACE(D)                                                                  \
  template MarkNumbers number_marks(const Model<D>&, const State<D>&, bool);                                \
  template SampleMarks<D> marks_of(const Model<D>&, const State<D>&);                                       \
  template bool has_vessel(const Model<D>&, const Stage&);                                                  \
  template void fit_loaded_areas(const Model<D>&, const Stage&, const std::vector<WallState<(D)>>&,         \
                                 const Period<D>&, const SampleMarks<D>&, Enclosure<D>&);                   \
  template void fit_to_membrane(const Model<D>&, const std::vector<WallState<(D)>>&, const SampleMarks<D>&, \
                                Enclosure<D>&);                                                             \
  template Enclosure<D> sample_space(const Model<D>&, const State<D>&, const std::vector<WallState<(D)>>&,  \
                                     const Box<D>&)
RIPRAP_INSTANTIATE_SAMPLE_SPACE(2);
RIPRAP_INSTANTIATE_SAMPLE_SPACE(3);

}  // namespace riprap
