#include "host/engine/shape_point_finder.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
ShapePointFinder<D>::ShapePointFinder(StepData<D>& data, ShapeSet<D>& shapes) : data_(data), shapes_(shapes) {
  if (!only_facets_) return;
  const Index grain_count = data.now.grains.size();
  const std::vector<WallSpec>& walls = data.model.scene.walls;
  std::vector<Pair> all;
  std::vector<Index> firsts{0};
  for (Index i = 0; i < grain_count; ++i) {
    for (Index w = 0; w < walls.size(); ++w) {
      if (walls[w].facets && data.stage().drives[w].active) all.push_back({i, grain_count + w});
    }
    firsts.push_back(static_cast<Index>(all.size()));
  }
  facet_pairs_.assign(all);
  first_facet_pair_.assign(firsts);
}

template <int D>
LastPoints<D> ShapePointFinder<D>::last_points() const {
  return {points_.last(), last_of_id_.data(), points_.last_history(),
          (data_.last_step + data_.time_step) / 2};
}

template <int D>
void ShapePointFinder<D>::find(const Margins& margins) {
  const Index pair_count = pairs().size();
  const auto make_room = [&](Key count) {
    if (count >= 2'000'000'000)
      throw DeviceFull("the shapes have more points of contact than one device holds");
    room_count_ = count;
    device_.exclusive_scan(rooms_.data(), first_room_.resize(pair_count + 1), pair_count + 1);
    found_.resize(count);
  };
  if (room_count_ == 0)
    make_room(reduce(device_, pair_count + 1,
                     GuessRooms<D>{shapes_.all(), pairs().data(), pair_count, rooms_.resize(pair_count + 1)})
                  .value);
  for (;;) {
    search_ = {shapes_.all(),
               shapes_.shells(),
               pairs().data(),
               pair_count,
               {margins.grains, margins.slow},
               {margins.walls, margins.slow},
               data_.most_drift() / 4,
               rooms_.data(),
               first_room_.data(),
               found_.data(),
               counts_.resize(pair_count + 1),
               last_points()};
    const PointCount count = reduce(device_, pair_count + 1, search_);
    count_ = static_cast<Index>(count.points);
    if (count.room == room_count_) break;
    make_room(count.room);
  }
  device_.exclusive_scan(counts_.data(), first_point_.resize(pair_count + 1), pair_count + 1);
}

template <int D>
void ShapePointFinder<D>::gather() {
  const Buffer<Index>& bonds = shapes_.intact_bonds();
  const std::size_t total = std::size_t{count_} + bonds.size();
  for_each(
      device_, pairs().size(),
      GatherPoints<D>{shapes_.all(), pairs().data(), first_room_.data(), found_.data(), first_point_.data(),
                      last_points(), data_.totals.steps > 0 ? data_.most_drift() : infinity,
                      points_.now().resize(total), forebears_.resize(count_), parts_.resize(total),
                      carriers_.resize(total)});
  for_each(device_, bonds.size(),
           PlaceBonds<D>{shapes_.all(), bonds.data(), points_.now().data() + count_, parts_.data() + count_,
                         carriers_.data() + count_});
}

template <int D>
bool ShapePointFinder<D>::find_missed() {
  search_.moved = data_.next.grains.data();
  const auto count = static_cast<Index>(reduce(device_, counts_.size(), search_).points);
  if (communicator().most(count > count_ ? 1 : 0) == 0) return false;
  count_ = count;
  device_.exclusive_scan(counts_.data(), first_point_.data(), counts_.size());
  return true;
}

template <int D>
bool ShapePointFinder<D>::is_outrun(const Gradient<D>& flow) const {
  return reduce(device_, pairs().size(), CountOutrunPairs<D>{search_, data_.next.grains.data(), flow}).value >
         0;
}

template <int D>
bool ShapePointFinder<D>::accept() {
  const Packing<D>& now = data_.now;
  for_each(device_, now.grains.size(),
           IndexPoints<D>{now.grains.data(), (only_facets_ ? first_facet_pair_ : now.first_pair).data(),
                          first_point_.data(), last_of_id_.data()});
  return points_.accept(count_, shapes_.all().forms);
}

template <int D>
void ShapePointFinder<D>::load(const ContactList<D>& contacts) {
  std::vector<Range> of_id(data_.first_wall_id);
  for (Index c = 0; c < contacts.points.size(); ++c) {
    Range& range = of_id[contacts.points[c].a];
    range = {range.end == 0 ? c : range.begin, c + 1};
  }
  last_of_id_.assign(of_id);
  points_.load(contacts);
}

template <int D>
void ShapePointFinder<D>::save(State<D>& state) const {
  ContactList<D> own = points_.saved();
  own.keep_if([&](std::size_t k) {
    return is_engaged(own.points[k].force, own.points[k].gap - state.solver.rattle);
  });
  own.sort();
  state.contacts.append(own);
}

template class ShapePointFinder<2>;
template class ShapePointFinder<3>;

}  // namespace riprap
