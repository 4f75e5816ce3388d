#include "host/partition/ghosts.hpp"

#include "host/neighbours/pair_finder.hpp"
#include "host/partition/curve.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

namespace {

// A process shows the others where it is by this many boxes, each around a stretch of its curve.
constexpr std::size_t boxes_per_process = 32;

template <int D>
Box<D> box_around(const Grain<D>& grain) {
  return {grain.anchor - filled<D>(grain.radius), grain.anchor + filled<D>(grain.radius)};
}

template <int D>
bool are_near(const Box<D>& a, const Box<D>& b, const Period<D>& period, double reach) {
  if (a.low[0] > a.high[0] || b.low[0] > b.high[0]) return false;
  const Vec<D> limit = (0.5 + 1e-6) * (a.size() + b.size()) + filled<D>(reach);
  for (const double layer : {0, -1, 1}) {
    Vec<D> apart = a.centre() - b.centre();
    apart[D - 1] += layer * period.length[D - 1];
    apart[0] += layer * period.shift;
    bool near = std::abs(apart[D - 1]) <= limit[D - 1];
    for (int i = 0; i < D - 1 && near; ++i)
      near = std::abs(period.repeats(i) ? std::remainder(apart[i], period.length[i]) : apart[i]) <= limit[i];
    if (near) return true;
  }
  return false;
}

// For each other rank, the grains near its boxes.
template <int D>
std::vector<std::vector<Index>> near_each_rank(const std::vector<Grain<D>>& owned, const Period<D>& period,
                                               double reach) {
  Box<D> bounds;
  for (const Grain<D>& grain : owned) bounds.include(grain.anchor);
  bounds = communicator().merged(bounds);
  std::vector<std::pair<Key, Index>> along;
  along.reserve(owned.size());
  for (Index k = 0; k < owned.size(); ++k) along.emplace_back(curve_key(owned[k].anchor, bounds), k);
  std::sort(along.begin(), along.end());
  std::vector<std::vector<Index>> stretches(boxes_per_process);
  std::vector<Box<D>> own(boxes_per_process);
  for (std::size_t k = 0; k < along.size(); ++k) {
    stretches[k * boxes_per_process / along.size()].push_back(along[k].second);
    own[k * boxes_per_process / along.size()].merge(box_around(owned[along[k].second]));
  }
  const std::vector<Box<D>> all = communicator().gathered<Box<D>>(own);
  std::vector<std::vector<Index>> lists(communicator().size);
  for (Index other = 0; other < communicator().size; ++other) {
    for (std::size_t s = 0; s < boxes_per_process && other != communicator().rank; ++s) {
      std::vector<Box<D>> theirs;
      for (const Box<D>& box : std::span(all).subspan(other * boxes_per_process, boxes_per_process)) {
        if (are_near(own[s], box, period, reach)) theirs.push_back(box);
      }
      for (std::size_t k = 0; k < stretches[s].size() && !theirs.empty(); ++k) {
        const Box<D> ball = box_around(owned[stretches[s][k]]);
        if (std::any_of(theirs.begin(), theirs.end(),
                        [&](const Box<D>& box) { return are_near(ball, box, period, reach); }))
          lists[other].push_back(stretches[s][k]);
      }
    }
  }
  return lists;
}

// Whether each of the first `offered` balls is within reach of one of the rest.
template <int D>
std::vector<bool> within_reach(std::vector<Grain<D>> balls, std::size_t offered, const Period<D>& period,
                               double reach) {
  std::vector<bool> wanted(offered);
  if (offered == 0) return wanted;
  std::vector<Vec<D>> anchors;
  std::vector<Index> is_ghost(balls.size());
  for (Index k = 0; k < balls.size(); ++k) {
    anchors.push_back(balls[k].anchor);
    balls[k].id = k;
    is_ghost[k] = k < offered ? 1 : 0;
  }
  cpu::CpuDevice device({.threads = 1});
  PairFinder<D> finder(device, sizes_of(balls));
  Packing<D> before(device);
  Packing<D> after(device);
  before.grains.assign(balls);
  finder.set_roles(no_index, is_ghost);
  finder.set_anchors(anchors);
  finder.find(before, after, period, {}, {reach, 0});
  for (const Pair pair : std::span(after.pairs.data(), after.pairs.size())) {
    for (const Index end : {pair.a, pair.b}) {
      if (const Index k = after.grains.data()[end].id; k < offered) wanted[k] = true;
    }
  }
  return wanted;
}

}  // namespace

// Boxes give too many, so those are offered, and the other side says which it needs.
template <int D>
std::vector<std::vector<Index>> grains_to_lend(const std::vector<Grain<D>>& owned, const Period<D>& period,
                                               double reach) {
  // A hair wider, so that rounding cannot hide a pair that the neighbour list will have.
  reach *= 1 + 1e-9;
  const std::vector<std::vector<Index>> near = near_each_rank(owned, period, reach);
  std::vector<std::vector<Grain<D>>> offers(communicator().size);
  std::vector<bool> faces_later_rank(owned.size());
  for (Index other = 0; other < communicator().size; ++other) {
    for (const Index k : near[other]) {
      if (other < communicator().rank) offers[other].emplace_back(owned[k]).id = k;
      if (other > communicator().rank) faces_later_rank[k] = true;
    }
  }
  std::vector<Key> counts;
  std::vector<Grain<D>> balls = communicator().delivered(std::move(offers), &counts);
  const std::size_t offered = balls.size();
  for (Index k = 0; k < owned.size(); ++k) {
    if (faces_later_rank[k]) balls.push_back(owned[k]);
  }
  const std::vector<bool> wanted = within_reach(balls, offered, period, reach);
  std::vector<std::vector<Index>> replies(communicator().size);
  for (Index other = 0, k = 0; other < communicator().size; ++other) {
    for (Key n = 0; n < counts[other]; ++n, ++k) {
      if (wanted[k]) replies[other].push_back(balls[k].id);
    }
  }
  const std::vector<Index> asked = communicator().delivered(std::move(replies), &counts);
  std::vector<std::vector<Index>> lent;
  for (const Index* next = asked.data(); const Key count : counts) {
    lent.emplace_back(next, next + count);
    next += count;
  }
  return lent;
}

template std::vector<std::vector<Index>> grains_to_lend(const std::vector<Grain<2>>&, const Period<2>&,
                                                        double);
template std::vector<std::vector<Index>> grains_to_lend(const std::vector<Grain<3>>&, const Period<3>&,
                                                        double);

}  // namespace riprap
