#include "host/engine/schedule.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

void Schedule::set_stage(const Stage& stage, bool busy) {
  sequential_ = stage.solver.is_reference();
  // Ordinary grains stay whole. A share is no busier than a grain on the seam, where each colour costs a
  // GPU a launch and the CPU a barrier.
  rule_ = busy ? SplitRule{20, 6} : SplitRule{12, 4};
  if (stage.solver.method == SolverSettings::Method::jacobi) rule_ = {1, 1};
  if (sequential_) rule_ = {no_index, no_index};

  std::vector<Index> are_free;
  are_free.reserve(stage.drives.size());
  for (const Drive& drive : stage.drives) are_free.push_back(drive.is_free() ? 1 : 0);
  wall_is_free_.assign(are_free);
}

template <int D>
void Schedule::build(const Bodies<D>& bodies, const Buffer<Pair>& pairs, SortRoom& room) {
  tiling = Tiling::of(bodies.grain_count);
  room.resize(2 * std::size_t{pairs.size()});
  for_each(device_, pairs.size(), EndKeys<D>{bodies, pairs.data(), room.keys.data(), room.values.data()});
  const bool has_restraints = bodies.restraint_of_id != nullptr;
  if (has_restraints)
    for_each(device_, bodies.grain_count, FindGuided<D>{bodies, guided.resize(bodies.grain_count)});
  split_bodies(bodies.grain_count, has_restraints ? guided.data() : nullptr, room);
  colour_pairs(pairs.size(), room);
  discard_all(slot_ends_, used_colours_, named_ends_, tile_of_, by_batch_, hub_flags_[0], hub_flags_[1],
              ranks_[0], ranks_[1], ranks_[2]);
}

template void Schedule::build(const Bodies<2>&, const Buffer<Pair>&, SortRoom&);
template void Schedule::build(const Bodies<3>&, const Buffer<Pair>&, SortRoom&);

// `room` holds the body of each end.
void Schedule::split_bodies(Index grain_count, const Index* is_guided, SortRoom& room) {
  const Index body_count = grain_count + wall_is_free_.size();
  room.sort(device_, body_count, ends, &first_end);

  Index* const counted[3]{share_counts.resize_exactly(body_count), hub_flags_[0].resize_exactly(body_count),
                          hub_flags_[1].resize_exactly(body_count)};
  const ShareTotals totals =
      reduce(device_, body_count,
             CountShares{first_end.data(), grain_count, wall_is_free_.data(), is_shared.data(), is_guided,
                         rule_, counted[0], counted[1], counted[2]});
  for (int k = 0; k < 3; ++k)
    device_.exclusive_scan(counted[k], ranks_[k].resize_exactly(body_count), body_count);

  const Index slot_count = grain_count + totals.shares;
  for_each(
      device_, body_count,
      PlaceShares{first_end.data(), grain_count, rule_, counted[0], counted[1], counted[2], ranks_[0].data(),
                  ranks_[1].data(), ranks_[2].data(), first_slot.resize_exactly(body_count),
                  slot_body.resize(slot_count), slot_ends_.resize(slot_count),
                  small_hubs.resize(totals.small_hubs), large_hubs.resize(totals.large_hubs)});
  for_each(device_, slot_count, AssignSlots{slot_ends_.data(), ends.data(), end_slot.resize(ends.size())});
}

ColourCounts Schedule::colour_greedily(const ColouringArrays& arrays, SortRoom& room) {
  const Index pair_count = tile_of_.size();
  std::fill_n(arrays.used, used_colours_.size(), 0);
  if (pair_count <= cpu::GreedyColours::most_pairs_at_once) return greedy_.colour(arrays, pair_count);

  room.resize(pair_count);
  std::copy_n(arrays.tiles, pair_count, room.keys.data());
  std::iota(room.values.data(), room.values.data() + pair_count, 0);
  room.sort(device_, tiling.count + 1, by_batch_, &batch_starts);
  std::vector<ColourCounts> counts(tiling.count + 1);
  cpu::parallel_for<ColourCounts>(device_, pair_count, tiling.count + 1, [&](Index item) {
    // The seam first, as it is the longest.
    const Index tile = tiling.count - item;
    const Index* starts = batch_starts.data() + tile;
    counts[tile] =
        cpu::GreedyColours::colour_tile(arrays, {by_batch_.data() + starts[0], starts[1] - starts[0]});
  });
  for (const ColourCounts& own : counts) counts.front().merge(own);
  return counts.front();
}

void Schedule::colour_pairs(Index pair_count, SortRoom& room) {
  const Index slot_count = slot_body.size();
  const bool one_colour = sequential_ || rule_.pairs_per_share == 1 || pair_count == 0;
  const ColouringArrays arrays{slot_ends_.data(),
                               ends.data(),
                               end_slot.data(),
                               tile_of_.resize(pair_count),
                               tiling.count,
                               batch_of.resize(pair_count),
                               used_colours_.resize(2 * std::size_t{slot_count}),
                               named_ends_.resize(slot_count)};
  for_each(device_, pair_count, PlaceInTiles{arrays, tiling, one_colour});
  colours = {0, one_colour ? 1 : max_colours + 1};
  if (!one_colour && device_.backend() == Backend::cpu &&
      static_cast<cpu::CpuDevice&>(device_).most_threads() <= cpu::GreedyColours::most_threads)
    colours = colour_greedily(arrays, room);
  for (int round = 0; !colours.complete(); ++round) {
    for_each(device_, slot_count, NamePairs{arrays, round == 0});
    for_each(device_, slot_count, ColourNamedPairs{arrays});
    // Asking makes the host wait for a GPU, so ask seldom.
    if (round % 6 == 5) colours = reduce(device_, pair_count, CountColours{arrays});
  }

  room.resize(pair_count);
  for_each(device_, pair_count, BatchKeys{arrays, colours.tiles, room.keys.data(), room.values.data()});
  room.sort(device_, tiling.count * colours.tiles + colours.seam, by_batch_, &batch_starts);
  for_each(device_, pair_count, RankPairs{by_batch_.data(), rank.resize(pair_count)});
}

}  // namespace riprap
