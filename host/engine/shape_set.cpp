#include "host/engine/shape_set.hpp"

#include <numeric>

#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

// `ids` holds the same number of grains for each item. Lists each grain's items, in their order.
void send_items_by_grain(const std::vector<Index>& ids, Index per_item, std::size_t grain_count,
                         Buffer<Index>& firsts, Buffer<Index>& items) {
  std::vector<Index> starts(grain_count + 1);
  for (const Index id : ids) ++starts[id];
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), Index{0});
  firsts.assign(starts);
  std::vector<Index> listed(ids.size());
  for (Index k = 0; k < ids.size(); ++k) listed[starts[ids[k]]++] = k / per_item;
  items.assign(listed);
}

}  // namespace

template <int D>
ShapeSet<D>::ShapeSet(Device& device, const Model<D>& model, const ShapeState<D>& state)
    : device_(device),
      model_(model),
      constant_{state.library, state.fluids, state.initial, state.exchanged, {}, {}, {}, {}, state.corners} {
  const ShapeLibrary<D>& library = *state.library;
  all_.tables = {shapes_.assign(library.shapes),          parts_.assign(library.parts),
                 vertices_.assign(library.vertices),      faces_.assign(library.faces),
                 face_corners_.assign(library.corners),   edges_.assign(library.edges),
                 drag_points_.assign(library.drag_points)};
  facets_ = {trees_.assign(library.trees), nullptr, boxes_.assign(library.boxes),
             vertex_fans_.assign(library.vertex_fans), fans_.assign(library.fans)};
  for (std::size_t f = 0; f < 2; ++f) fluids_[f].assign((*state.fluids)[f].velocities);
  forms_.assign(state.forms);
  next_forms_.resize_exactly(forms_.size());
  all_.placed = placed_.resize_exactly(forms_.size());
  all_.places = places_.resize_exactly(forms_.size());
  if (!state.bonds.empty()) send_lattice(state);
  for (const Stage& stage : model.scene.stages) {
    for (std::size_t w = 0; w < stage.drives.size(); ++w)
      walls_turn_ = walls_turn_ || (model.scene.walls[w].facets && stage.drives[w].spin != Triple{});
  }
}

template <int D>
void ShapeSet<D>::send_lattice(const ShapeState<D>& state) {
  std::vector<Index> ids;
  for (const Bond& bond : state.bonds) ids.insert(ids.end(), {bond.a, bond.b});
  send_items_by_grain(ids, 2, state.forms.size(), first_bond_, bonds_of_);
  ids.clear();
  for (const CornerSpring& corner : state.corners) ids.insert(ids.end(), corner.nodes, corner.nodes + 3);
  send_items_by_grain(ids, 3, state.forms.size(), first_corner_, corners_of_);
  all_.lattice = {bonds_.assign(state.bonds),
                  intact_.assign(std::vector<Index>(state.bonds.size(), 1)),
                  corners_.assign(state.corners),
                  first_bond_.data(),
                  bonds_of_.data(),
                  first_corner_.data(),
                  corners_of_.data()};
  list_intact_bonds(bonds_.size());
}

template <int D>
void ShapeSet<D>::list_intact_bonds(Index count) {
  device_.exclusive_scan(intact_.data(), ranks_.resize_exactly(intact_.size()), intact_.size());
  for_each(device_, intact_.size(),
           ListIntactBonds{intact_.data(), ranks_.data(), intact_list_.resize_exactly(count)});
}

template <int D>
Fluid ShapeSet<D>::fluid_at(std::size_t which, double time) const {
  const FluidGrid& grid = (*constant_.fluids)[which];
  const auto later = static_cast<std::size_t>(std::upper_bound(grid.times.begin(), grid.times.end(), time) -
                                              grid.times.begin());
  const std::size_t before = std::max<std::size_t>(later, 1) - 1;
  const std::size_t after = std::min(later, grid.times.size() - 1);
  const std::size_t nodes = grid.velocities.size() / grid.times.size();
  return {model_.scene.fluids[which].drag,
          {fluids_[which].data() + before * nodes, fluids_[which].data() + after * nodes},
          before < after ? (time - grid.times[before]) / (grid.times[after] - grid.times[before]) : 0,
          grid.low,
          {{1 / grid.spacing[0], 1 / grid.spacing[1]}},
          {grid.counts[0], grid.counts[1]}};
}

template <int D>
void ShapeSet<D>::place(const Bodies<D>& bodies, const Clock& clock, const std::vector<WallState<D>>& walls) {
  all_.bodies = bodies;
  all_.forms = forms_.data();
  if (walls_turn_ || facets_.rotations == nullptr) {
    std::vector<Rotation<D>> rotations;
    rotations.reserve(walls.size());
    for (const WallState<D>& wall : walls) rotations.push_back(rotation_of<D>(wall.orientation));
    facets_.rotations = wall_rotations_.assign(rotations);
  }
  const double time = clock.time(bodies.time_step) + bodies.time_step / 2;
  for_each(device_, bodies.grain_count,
           PlaceShapes<D>{all_,
                          {fluid_at(0, time), fluid_at(1, time), model_.scene.coriolis},
                          to_vec<D>(model_.scene.stages[static_cast<std::size_t>(clock.stage)].gravity)});
  if constexpr (D == 2) {
    if (corners_.size() == 0) return;
    corner_moment_ =
        reduce(device_, corners_.size(), BendCorners{all_, corner_forces_.resize_exactly(corners_.size())})
            .value;
    for_each(device_, bodies.grain_count, PullCorners{all_, corner_forces_.data()});
  }
}

template <int D>
ShapedMotionSums<D> ShapeSet<D>::integrate(const IntegrateGrains<D>& round) {
  return reduce(device_, forms_.size(), IntegrateShapes<D>{round, all_, next_forms_.data()});
}

template <int D>
void ShapeSet<D>::accept(const Grain<D>* moved, const Period<D>& period, const ContactPoint<D>* bond_touches,
                         WallLoad<D>* wall_impulses, FractureTotals& totals) {
  forms_.swap(next_forms_);
  if constexpr (D == 2) {
    if (corners_.size() > 0) for_each_team(device_, trees_.size(), TallyHeldCorners{all_, wall_impulses});
  }
  const MovedLattice<D> lattice{all_.lattice, moved, places_.data(), period};
  const WeakestBond weakest =
      reduce(device_, intact_list_.size(), StrainBonds<D>{lattice, intact_list_.data(), bond_touches});
  if (weakest.overload < 1) return;
  totals.breaks.merge(reduce(device_, 1, BreakBond<D>{lattice, static_cast<Index>(weakest.bond)}));
  ++totals.broken_bonds;
  list_intact_bonds(intact_list_.size() - 1);
}

template <int D>
ShapeState<D> ShapeSet<D>::snapshot() const {
  ShapeState<D> state = constant_;
  state.forms = forms_.to_host();
  state.bonds = bonds_.to_host();
  keep_bonds(intact_.to_host(), state.bonds, state.corners);
  return state;
}

template class ShapeSet<2>;
template class ShapeSet<3>;

}  // namespace riprap
