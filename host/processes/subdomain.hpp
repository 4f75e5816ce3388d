// Which of a sample's grains one of several processes holds.
//
// It owns some, and has ghosts of those of later ranks that its own may touch. So each pair is solved by one
// process. A state's ids count these grains alone, in the order of their ids in the whole sample.
#pragma once

#include "host/processes/communicator.hpp"

namespace riprap {

struct Neighbour {
  Index rank;
  std::vector<Index> grains;  // that both hold, in order
};

struct Subdomain {
  std::vector<Index> all_group_sizes;
  std::vector<Index> ids;  // in the whole sample
  std::vector<Index> is_ghost;
  std::vector<Index> bands;  // none, or as in History
  std::vector<Neighbour> neighbours;

  [[nodiscard]] Index all_grains() const {
    return std::accumulate(all_group_sizes.begin(), all_group_sizes.end(), Index{0});
  }
};

// Adds up the values that several processes have for one item, so that all get the same bits.
template <class T>
class SharedSum {
 public:
  // The neighbours name items of `values`, and must outlive the exchange.
  void start(const std::vector<Neighbour>& neighbours, const std::vector<T>& values) {
    neighbours_ = &neighbours;
    sent_.clear();
    for (const Neighbour& neighbour : neighbours) {
      for (const Index item : neighbour.grains) sent_.push_back(values[item]);
    }
    received_.resize(sent_.size());
    std::vector<Message> sent;
    std::vector<Message> received;
    std::size_t first = 0;
    for (const Neighbour& neighbour : neighbours) {
      sent.push_back({neighbour.rank, &sent_[first], neighbour.grains.size() * sizeof(T)});
      received.push_back({neighbour.rank, &received_[first], neighbour.grains.size() * sizeof(T)});
      first += neighbour.grains.size();
    }
    communicator().start(sent, received);
  }

  template <class Add>
  void finish(std::vector<T>& values, const Add& add) {
    communicator().finish();
    // Own values enter between those of earlier and of later ranks.
    earlier_.assign(values.size(), T{});
    const T* next = received_.data();
    auto neighbour = neighbours_->begin();
    for (; neighbour != neighbours_->end() && neighbour->rank < communicator().rank; ++neighbour) {
      for (const Index item : neighbour->grains) add(earlier_[item], *next++);
    }
    for (std::size_t item = 0; item < values.size(); ++item) add(earlier_[item], values[item]);
    values.swap(earlier_);
    for (; neighbour != neighbours_->end(); ++neighbour) {
      for (const Index item : neighbour->grains) add(values[item], *next++);
    }
  }

 private:
  const std::vector<Neighbour>* neighbours_ = nullptr;
  std::vector<T> sent_;
  std::vector<T> received_;
  std::vector<T> earlier_;
};

// `values` has one for each grain. Without a part, nothing changes.
template <class T>
void add_shared(const Subdomain* subdomain, std::vector<T>& values) {
  if (subdomain == nullptr) return;
  SharedSum<T> sum;
  sum.start(subdomain->neighbours, values);
  sum.finish(values, [](T& total, const T& more) { total += more; });
}

}  // namespace riprap
