// Gives every end of every pair a slot: the velocity record that the solver reads and writes for it.
//
// A grain with few pairs has one slot, at its own index. A wall, or a grain with many pairs, is split into
// shares that each carry an equal part of its mass and a few of its pairs; the shares are averaged after
// every sweep. That bounds the number of colours. Jacobi is the case of one pair per share.
#pragma once

#include "kernels/bodies/bodies.hpp"

namespace riprap {

// A split body whose shares must be averaged.
struct Hub {
  Index body;
  Index first_slot;
  Index share_count;
};

// Above this many shares a team of threads does the averaging.
inline constexpr Index small_hub_limit = 32;

struct SplitRule {
  Index most_pairs_unsplit;
  Index pairs_per_share;
};

// End 2p is pair p's side a, and end 2p + 1 its side b. Items: pairs.
template <int D>
struct EndKeys {
  Bodies<D> bodies;
  const Pair* pairs;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index p) const {
    const Index end = 2 * p;
    keys[end] = pairs[p].a;
    keys[end + 1] = bodies.body_of(pairs[p].b);
    values[end] = end;
    values[end + 1] = end + 1;
  }
};

// The restraint of each grain that is held on some axes and free on others, or no_index. Such a grain is a
// hub, whatever its pairs. Items: grains.
template <int D>
struct FindGuided {
  Bodies<D> bodies;
  Index* guided;

  RIPRAP_KERNEL void operator()(Index i) const {
    const Hold hold = bodies.hold_of(i);
    guided[i] =
        hold == Hold::some || hold == Hold::centre ? bodies.restraint_of_id[bodies.grains[i].id] : no_index;
  }
};

struct ShareTotals {
  Index shares = 0;
  Index small_hubs = 0;
  Index large_hubs = 0;

  RIPRAP_KERNEL void merge(const ShareTotals& other) {
    shares += other.shares;
    small_hubs += other.small_hubs;
    large_hubs += other.large_hubs;
  }
};

// Items: bodies.
struct CountShares {
  using Result = ShareTotals;

  const Index* first_end;
  Index grain_count;
  const Index* wall_is_free;
  const Index* is_shared;  // with other processes, which average it together; null in a run of one
  const Index* guided;     // or null
  SplitRule rule;
  Index* share_counts;
  Index* is_small_hub;
  Index* is_large_hub;

  RIPRAP_KERNEL Result operator()(Index body) const {
    const Index pairs = first_end[body + 1] - first_end[body];
    const bool is_wall = body >= grain_count;
    Result totals;
    const bool shared = is_shared != nullptr && is_shared[body] != 0;
    totals.shares = shared ? 1 : 0;
    if (is_wall || pairs > rule.most_pairs_unsplit || (guided != nullptr && guided[body] != no_index)) {
      totals.shares = pairs == 0 ? 1 : (pairs - 1) / rule.pairs_per_share + 1;
      // Contacts do not change the shares of a fixed or driven wall.
      if (!shared && (!is_wall || wall_is_free[body - grain_count] != 0)) {
        totals.small_hubs = totals.shares <= small_hub_limit ? 1 : 0;
        totals.large_hubs = 1 - totals.small_hubs;
      }
    }
    share_counts[body] = totals.shares;
    is_small_hub[body] = totals.small_hubs;
    is_large_hub[body] = totals.large_hubs;
    return totals;
  }
};

// Items: bodies. The ranks are the running sums of what CountShares wrote.
struct PlaceShares {
  const Index* first_end;
  Index grain_count;
  SplitRule rule;
  const Index* share_counts;
  const Index* is_small_hub;
  const Index* is_large_hub;
  const Index* share_rank;
  const Index* small_hub_rank;
  const Index* large_hub_rank;
  Index* first_slot;
  Index* slot_body;
  Range* slot_ends;
  Hub* small_hubs;
  Hub* large_hubs;

  RIPRAP_KERNEL void operator()(Index body) const {
    const Range ends{first_end[body], first_end[body + 1]};
    const Index shares = share_counts[body];
    if (body < grain_count) {
      slot_body[body] = body;
      slot_ends[body] = shares == 0 ? ends : Range{};
    }
    const Index first = shares == 0 ? body : grain_count + share_rank[body];
    first_slot[body] = first;
    for (Index share = 0; share < shares; ++share) {
      const Index begin = ends.begin + share * rule.pairs_per_share;
      slot_body[first + share] = body;
      slot_ends[first + share] = {begin, share + 1 == shares ? ends.end : begin + rule.pairs_per_share};
    }
    if (is_small_hub[body] != 0) small_hubs[small_hub_rank[body]] = {body, first, shares};
    if (is_large_hub[body] != 0) large_hubs[large_hub_rank[body]] = {body, first, shares};
  }
};

// Items: slots.
struct AssignSlots {
  const Range* slot_ends;
  const Index* ends;  // sorted by body
  Index* end_slot;

  RIPRAP_KERNEL void operator()(Index slot) const {
    for (Index k = slot_ends[slot].begin; k < slot_ends[slot].end; ++k) end_slot[ends[k]] = slot;
  }
};

}  // namespace riprap
