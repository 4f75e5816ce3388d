#include "host/engine/shape_set.hpp"

#include <numeric>

#include "kernels/launch/launch.hpp"
#include "kernels/motion/shapes.hpp"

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
ShapeSet<D>::ShapeSet(StepData<D>& data, const State<D>& state)
    : BallSet<D>(data, {state.shapes.library, {}}), device_(data.device), library_(state.shapes.library) {
  keeps_forms_ = library_ != nullptr && !only_places_;
  const Model<D>& model = data.model;
  if (!library_) {
    const auto of_balls = std::make_shared<ShapeLibrary<D>>();
    for (std::size_t w = 0; w < state.walls.size(); ++w) of_balls->add_wall({});
    library_ = of_balls;
  }
  const ShapeLibrary<D>& library = *library_;
  all_.tables = {rigid_shapes_.assign(library.shapes),    parts_.assign(library.parts),
                 vertices_.assign(library.vertices),      faces_.assign(library.faces),
                 face_corners_.assign(library.corners),   edges_.assign(library.edges),
                 drag_points_.assign(library.drag_points)};
  std::vector<Shell> wall_shells = library.wall_shells;
  for (std::size_t w = 0; w < wall_shells.size(); ++w) {
    if (state.walls[w].is_absent) wall_shells[w] = {};
  }
  const ShellStore<D>& store = library.shells;
  shells_ = {{{boxes_.assign(store.boxes), facets_.assign(store.facets), peaks_.assign(store.peaks),
               ridges_.assign(store.ridges)},
              wall_shells_.assign(wall_shells),
              nullptr,
              static_cast<Index>(library.wall_shells.size())},
             shape_shells_.assign(library.shape_shells)};
  std::vector<Form<D>> forms = state.shapes.forms;
  forms.resize(state.grains.size());
  forms_.assign(forms);
  next_forms_.assign(forms);
  all_.placed = placed_.resize(data.now.grains.size());
  if (!only_places_) data.placed = all_.placed;
  all_.places = places_.resize_exactly(forms_.size());
  if (!state.lattice.bonds.empty()) send_lattice(state.lattice);
  for (const Stage& stage : model.scene.stages) {
    for (std::size_t w = 0; w < stage.drives.size(); ++w)
      walls_turn_ = walls_turn_ || (model.scene.walls[w].facets && stage.drives[w].may_turn());
  }
}

template <int D>
void ShapeSet<D>::send_lattice(const LatticeState& lattice) {
  std::vector<Index> ids;
  for (const Bond& bond : lattice.bonds) ids.insert(ids.end(), {bond.a, bond.b});
  send_items_by_grain(ids, 2, forms_.size(), first_bond_, bonds_of_);
  ids.clear();
  for (const CornerSpring& corner : lattice.corners) ids.insert(ids.end(), corner.nodes, corner.nodes + 3);
  send_items_by_grain(ids, 3, forms_.size(), first_corner_, corners_of_);
  all_.lattice = {bonds_.assign(lattice.bonds),
                  intact_.assign(std::vector<Index>(lattice.bonds.size(), 1)),
                  corners_.assign(lattice.corners),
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
           ListIntactBonds{intact_.data(), ranks_.data(), intact_list_.resize_exactly(count),
                           overloads_.resize_exactly(intact_.size())});
}

template <int D>
Prediction<D> ShapeSet<D>::predict() {
  Prediction<D> prediction = BallSet<D>::predict();
  if (only_places_) return prediction;
  const FastestTurn fastest =
      reduce(device_, data_.now.grains.size(), BoundRims<D>{data_.now.grains.data(), forms_.data()});
  prediction.fastest_rim = fastest.rim;
  if (data_.model.scene.has_outlines()) data_.fastest_spin = communicator().most(fastest.spin);
  return prediction;
}

template <int D>
void ShapeSet<D>::place() {
  all_.bodies = data_.bodies();
  all_.forms = forms_.data();
  shells_.walls.walls = all_.bodies.walls;
  shells_.walls.periods = all_.bodies.period.length;
  if (walls_turn_ || shells_.walls.rotations == nullptr) {
    std::vector<Rotation<D>> rotations;
    rotations.reserve(wall_shells_.size());
    for (const WallState<D>& wall : data_.walls.expected())
      rotations.push_back(rotation_of<D>(wall.orientation));
    shells_.walls.rotations = wall_rotations_.assign(rotations);
  }
  for_each(device_, all_.bodies.grain_count, PlaceShapes<D>{all_, data_.forcing(), data_.gravity()});
  if constexpr (D == 2) {
    if (corners_.size() == 0) return;
    data_.corner_moment =
        reduce(device_, corners_.size(), BendCorners{all_, corner_forces_.resize_exactly(corners_.size())})
            .value;
    for_each(device_, all_.bodies.grain_count, PullCorners{all_, corner_forces_.data()});
  }
}

template <int D>
MotionSums<D> ShapeSet<D>::integrate(const IntegrateGrains<D>& grains) {
  if (only_places_) return BallSet<D>::integrate(grains);
  return reduce(device_, all_.bodies.grain_count, IntegrateShapes<D>{grains, all_, next_forms_.data()});
}

template <int D>
void ShapeSet<D>::accept() {
  // An orientation that is not saved must not reach the rounding of later steps.
  if (keeps_forms_) forms_.swap(next_forms_);
  if constexpr (D == 2) {
    if (corners_.size() > 0)
      for_each_team(device_, wall_shells_.size(), TallyHeldCorners{all_, data_.walls.impulses()});
  }
}

template <int D>
void ShapeSet<D>::strain_bonds(const ContactPoint<D>* bond_points, HeatLink* bond_links) {
  const MovedLattice<D> lattice{all_.lattice, data_.next.grains.data(), places_.data(), data_.cell.period};
  const Index count = intact_list_.size();
  if (reduce(device_, count, StrainBonds<D>{lattice, intact_list_.data(), bond_points, overloads_.data()})
          .value < 1)
    return;
  const Breaks breaks =
      reduce(device_, count, BreakBonds<D>{lattice, intact_list_.data(), overloads_.data(), bond_links});
  FractureTotals& totals = data_.totals.fracture;
  totals.breaks.merge(breaks.work);
  totals.broken_bonds += static_cast<std::int64_t>(breaks.count);
  list_intact_bonds(count - static_cast<Index>(breaks.count));
}

template <int D>
void ShapeSet<D>::save(State<D>& state) const {
  BallSet<D>::save(state);
  if (state.shapes.library) state.shapes.forms = forms_.to_host();
  state.lattice = {bonds_.to_host(), corners_.to_host()};
  keep_bonds(intact_.to_host(), state.lattice.bonds, state.lattice.corners);
}

template class ShapeSet<2>;
template class ShapeSet<3>;

}  // namespace riprap
