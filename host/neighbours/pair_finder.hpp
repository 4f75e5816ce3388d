// Builds the neighbour list on a device.
#pragma once

#include "host/model/model.hpp"
#include "kernels/collision/boxes.hpp"
#include "kernels/contact/pair_forces.hpp"
#include "kernels/core/buffer.hpp"

namespace riprap {

// Grains in storage order, with their neighbour list and what its pairs carry.
template <int D>
struct Packing {
  explicit Packing(Device& device)
      : grains(device), first_pair(device), pairs(device), forces(device), history(device) {}

  Buffer<Grain<D>> grains;
  Buffer<Index> first_pair;  // [grains + 1]; empty before there is a list
  Buffer<Pair> pairs;
  Buffer<HalfForce<D>> forces;
  Buffer<double> history;  // [pairs][history_size]
  Index history_size = 0;
  Index force_halves = 2;  // as in PairForces

  [[nodiscard]] PairForces<D> pair_forces() const { return {forces.data(), force_halves}; }

  void swap(Packing& other) noexcept {
    grains.swap(other.grains);
    first_pair.swap(other.first_pair);
    pairs.swap(other.pairs);
    forces.swap(other.forces);
    history.swap(other.history);
  }
  void discard() const { discard_all(grains, first_pair, pairs, forces, history); }
};

template <int D>
struct WallList {
  const Wall<D>* walls = nullptr;  // on the device
  Index count = 0;
};

// The arrays of one sort by key.
struct SortRoom {
  explicit SortRoom(Device& device) : keys(device), values(device), sorted_keys(device) {}

  Buffer<Key> keys;
  Buffer<Index> values;
  Buffer<Key> sorted_keys;

  void resize(std::size_t count) {
    keys.resize(count);
    values.resize(count);
    sorted_keys.resize(count);
  }

  // Keys are below `key_count`. With `starts`, also finds where the run of each key begins.
  void sort(Device& device, Key key_count, Buffer<Index>& sorted_values, Buffer<Index>* starts = nullptr);
};

template <int D>
class PairFinder {
 public:
  PairFinder(Device& device, GrainSizes sizes, Index first_attached_id = no_index)
      : device_(device), sizes_(std::move(sizes)), first_attached_id_(first_attached_id) {}

  // When a process has taken over other grains.
  void set_roles(Index first_attached_id, const std::vector<Index>& ghosts) {
    first_attached_id_ = first_attached_id;
    is_ghost_.assign(ghosts);
  }
  // Where meshed grains leave gaps among the ids: how many rigid ones come before each.
  void set_ranks(const std::vector<Index>& rank_of_id) { rank_of_id_.assign(rank_of_id); }
  [[nodiscard]] const Index* is_ghost() const { return is_ghost_.data(); }

  // One of these two says where the next list sees the grains.
  void drop_anchors(const Packing<D>& packing, const Period<D>& period, double time_step);
  void set_anchors(const std::vector<Vec<D>>& anchors) { anchors_.assign(anchors); }

  // The list depends on the anchors, the ids and the reach alone. `from` is left as it was.
  void find(const Packing<D>& from, Packing<D>& to, const Period<D>& period, const WallList<D>& walls,
            const Reach& reach);

  void discard_scratch() const {
    discard_all(room_.keys, room_.values, room_.sorted_keys, anchors_, old_index_, by_bucket_, bucket_starts_,
                entries_, counts_, partners_);
  }
  SortRoom& sort_room() { return room_; }

  bool lists_facets = true;  // as in FindPairs

 private:
  void reorder(const Packing<D>& from, Packing<D>& to);
  BoxGrid<D> fill_boxes(const Packing<D>& packing, const Period<D>& period, double reach);

  Device& device_;
  GrainSizes sizes_;
  Index first_attached_id_;
  Buffer<Index> is_ghost_{device_};
  Buffer<Index> rank_of_id_{device_};
  SortRoom room_{device_};
  Buffer<Vec<D>> anchors_{device_};
  Buffer<Index> old_index_{device_};
  Buffer<BoxLevel<D>> levels_{device_};
  Buffer<Index> by_bucket_{device_};
  Buffer<Index> bucket_starts_{device_};
  Buffer<BoxEntry<D>> entries_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> partners_{device_};
};

}  // namespace riprap
