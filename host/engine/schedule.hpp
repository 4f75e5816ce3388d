// Which slots each pair uses and in which batch it is solved. Redone with the neighbour list.
#pragma once

#include "host/neighbours/pair_finder.hpp"
#include "kernels/cpu/greedy_colours.hpp"
#include "kernels/solver/shares.hpp"

namespace riprap {

class Schedule {
 public:
  explicit Schedule(Device& device) : device_(device) {}

  // `busy` is for 3D, and for the Rigid format, whose pairs are its points.
  void set_stage(const Stage& stage, bool busy);
  template <int D>
  void build(const Bodies<D>& bodies, const Buffer<Pair>& pairs, SortRoom& room);

 private:
  void split_bodies(Index grain_count, const Index* is_guided, SortRoom& room);
  ColourCounts colour_greedily(const ColouringArrays& arrays, SortRoom& room);
  void colour_pairs(Index pair_count, SortRoom& room);

  Device& device_;
  SplitRule rule_{};
  bool sequential_ = false;
  cpu::GreedyColours greedy_;
  Buffer<Index> wall_is_free_{device_};
  Buffer<Index> hub_flags_[2]{Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<Index> ranks_[3]{Buffer<Index>{device_}, Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<Range> slot_ends_{device_};
  Buffer<Key> used_colours_{device_};
  Buffer<Index> named_ends_{device_};
  Buffer<Index> tile_of_{device_};
  Buffer<Index> by_batch_{device_};

 public:
  Buffer<Index> ends{device_};          // [2 * pairs], sorted by body
  Buffer<Index> first_end{device_};     // [bodies + 1]
  Buffer<Index> share_counts{device_};  // [bodies], zero if not split
  Buffer<Index> first_slot{device_};    // [bodies]
  Buffer<Index> slot_body{device_};     // [slots]
  Buffer<Index> end_slot{device_};      // [2 * pairs]
  Buffer<Hub> small_hubs{device_};
  Buffer<Hub> large_hubs{device_};
  Buffer<Index> batch_of{device_};      // [pairs]
  Buffer<Index> rank{device_};          // [pairs], the position in batch order
  Buffer<Index> batch_starts{device_};  // [batches + 1]
  Buffer<Index> is_shared{device_};     // [bodies], set from outside; empty in a run of one process
  Buffer<Index> guided{device_};        // [grains], as in FindGuided; only where some grain has a restraint
  Tiling tiling{};
  ColourCounts colours;
};

}  // namespace riprap
