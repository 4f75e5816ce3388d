#include "host/engine/stored_points.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
HistoryRows StoredPoints<D>::history() {
  const Index size = data_.model.history_size;
  return {last_history_.data(), history_.resize(std::size_t{now_.size()} * size), size};
}

template <int D>
bool StoredPoints<D>::accept(Index count, [[maybe_unused]] const Form<D>* forms) {
  for_each(data_.device, count, AdvanceGaps<D>{openings_.data(), now_.data()});
  last_.swap(now_);
  last_history_.swap(history_);
  last_count_ = count;
  if constexpr (D == 2) {
    for (const GrainGroup& group : data_.model.scene.groups) {
      if (!group.cracks) continue;
      const double share = data_.time_step / group.cracks->impact_time;
      return reduce(data_.device, count, FollowLoads{last_.data(), forms, data_.first_wall_id, share}).value >
             1;
    }
  }
  return false;
}

template <int D>
void StoredPoints<D>::load(const ContactList<D>& contacts) {
  last_.assign(contacts.points);
  last_history_.assign(contacts.history_in_rows_of(data_.model.history_size));
  last_count_ = last_.size();
}

template <int D>
ContactList<D> StoredPoints<D>::saved() const {
  const Index size = data_.model.history_size;
  return {{}, last_.to_host(0, last_count_), size, last_history_.to_host(0, std::size_t{last_count_} * size)};
}

template class StoredPoints<2>;
template class StoredPoints<3>;

}  // namespace riprap
