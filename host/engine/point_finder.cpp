#include "host/engine/point_finder.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
PointFinder<D>::PointFinder(Device& device, const ShapeState<D>& state, bool follows_loads)
    : device_(device), follows_loads_(follows_loads), last_count_(static_cast<Index>(state.touches.size())) {
  std::vector<Range> of_id(state.forms.size());
  for (Index t = 0; t < last_count_; ++t) {
    Range& own = of_id[state.touches[t].site];
    own = {own.end == 0 ? t : own.begin, t + 1};
  }
  last_of_id_.assign(of_id);
  last_touches_.assign(state.touches);
  last_loads_.assign(state.loads);
}

template <int D>
void PointFinder<D>::find(const ShapeSet<D>& shapes, const Packing<D>& packing, const Reach& margins) {
  const Index pair_count = packing.pairs.size();
  const Pair* pairs = packing.pairs.data();
  const auto make_room = [&](Key count) {
    if (count >= 2'000'000'000)
      throw DeviceFull("the shapes have more points of contact than one device holds");
    room_count_ = count;
    device_.exclusive_scan(rooms_.data(), first_room_.resize(pair_count + 1), pair_count + 1);
    found_.resize(count);
  };
  if (room_count_ == 0)
    make_room(reduce(device_, pair_count + 1,
                     GuessRooms<D>{shapes.all(), pairs, pair_count, rooms_.resize(pair_count + 1)})
                  .value);
  for (;;) {
    const PointCount count = reduce(
        device_, pair_count + 1,
        FindPoints<D>{shapes.all(), shapes.facets(), pairs, pair_count, margins.grains, margins.walls,
                      rooms_.data(), first_room_.data(), found_.data(), counts_.resize(pair_count + 1)});
    contact_count_ = static_cast<Index>(count.points);
    if (count.room == room_count_) break;
    make_room(count.room);
  }
  device_.exclusive_scan(counts_.data(), first_point_.resize(pair_count + 1), pair_count + 1);

  const Buffer<Index>& bonds = shapes.intact_bonds();
  const std::size_t total = std::size_t{contact_count_} + bonds.size();
  for_each(device_, pair_count,
           GatherPoints<D>{
               shapes.all(),
               pairs,
               first_room_.data(),
               found_.data(),
               first_point_.data(),
               {last_touches_.data(), last_loads_.data(), last_of_id_.data()},
               {touches_.resize(total), follows_loads_ ? loads_.resize(contact_count_) : nullptr, nullptr},
               parts_.resize(total),
               bodies_.resize(total)});
  for_each(device_, bonds.size(),
           PlaceBonds<D>{shapes.all(), bonds.data(), touches_.data() + contact_count_,
                         parts_.data() + contact_count_, bodies_.data() + contact_count_});
}

template <int D>
bool PointFinder<D>::accept(const ShapeSet<D>& shapes, const Packing<D>& packing,
                            [[maybe_unused]] double share_of_impact) {
  const Index grain_count = packing.grains.size();
  bool overloaded = false;
  if constexpr (D == 2) {
    const FollowLoads follow{
        {touches_.data(), loads_.data(), nullptr}, shapes.all().forms, grain_count, share_of_impact};
    overloaded = follows_loads_ && reduce(device_, contact_count_, follow).value > 1;
  }
  for_each(device_, grain_count,
           IndexPoints<D>{packing.grains.data(), packing.first_pair.data(), first_point_.data(),
                          last_of_id_.data()});
  last_touches_.swap(touches_);
  last_loads_.swap(loads_);
  last_count_ = contact_count_;
  return overloaded;
}

template <int D>
void PointFinder<D>::add_to(ShapeState<D>& state) const {
  const std::vector<ContactPoint<D>> touches = last_touches_.to_host(0, last_count_);
  const std::vector<Vec<D>> loads = last_loads_.to_host();
  std::vector<Index> kept;
  for (Index t = 0; t < touches.size(); ++t) {
    if (touches[t].force.push > 0 || touches[t].force.pull > 0 || touches[t].gap < 0) kept.push_back(t);
  }
  std::stable_sort(kept.begin(), kept.end(),
                   [&](Index a, Index b) { return touches[a].site < touches[b].site; });
  for (const Index t : kept) {
    state.touches.push_back(touches[t]);
    if (follows_loads_) state.loads.push_back(loads[t]);
  }
}

template class PointFinder<2>;
template class PointFinder<3>;

}  // namespace riprap
