#include "host/neighbours/pair_finder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <span>

#include "kernels/contact/carry_forces.hpp"
#include "kernels/core/search.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

// Linux grants memory that it lacks, and kills the run when that is touched. A GPU refuses at once.
template <int D>
void check_room(const Device& device, Index grains, Key pairs) {
  if (pairs >= 2'000'000'000)
    throw DeviceFull(fmt::format("the sample has {} close pairs, and one device holds 2e9", pairs));
  if (device.backend() != Backend::cpu) return;
  const double needed =
      (D == 2 ? 300.0 : 500.0) * grains + (D == 2 ? 200.0 : 250.0) * static_cast<double>(pairs);
  if (const double room = static_cast<const cpu::CpuDevice&>(device).memory_bytes(); needed > room)
    throw DeviceFull(fmt::format(
        "{} grains with {} close pairs need about {:.3g} GB of memory, and this process has {:.3g} GB",
        grains, pairs, needed / 1e9, room / 1e9));
}

}  // namespace

void SortRoom::sort(Device& device, Key key_count, Buffer<Index>& sorted_values, Buffer<Index>* starts) {
  const Index count = keys.size();
  device.sort(keys.data(), values.data(), sorted_keys.data(), sorted_values.resize(count), count,
              std::max(1, static_cast<int>(std::bit_width(key_count - 1))));
  if (starts == nullptr) return;
  starts->resize(key_count + 1);
  if (device.backend() != Backend::cpu)
    return for_each(device, starts->size(), FindStarts{sorted_keys.data(), count, starts->data()});
  // One thread counts them in less time than a few take to search.
  const std::span<Index> sums(starts->data(), starts->size());
  std::ranges::fill(sums, 0);
  for (const Key key : std::span(sorted_keys.data(), count)) ++sums[key];
  device.exclusive_scan(sums.data(), sums.data(), starts->size());
}

template <int D>
void PairFinder<D>::drop_anchors(const Packing<D>& packing, const Period<D>& period, double time_step) {
  const Index count = packing.grains.size();
  for_each(device_, count,
           DropAnchors<D>{packing.grains.data(), period, time_step, anchors_.resize_exactly(count)});
}

template <int D>
void PairFinder<D>::reorder(const Packing<D>& from, Packing<D>& to) {
  const Index count = from.grains.size();
  const Box<D> bounds = reduce(device_, count, BoundAnchors<D>{anchors_.data()});
  double extent = sizes_.mean;
  for (int axis = 0; axis < D; ++axis) extent = std::max(extent, bounds.size()[axis]);
  // The curve is fitted to the sample, so that halves of the storage are halves of the sample. A stray grain
  // must not coarsen it, so past the key's length the curve repeats instead.
  constexpr int most_bits = 63 / D;
  const int bits = std::min(std::ilogb(std::min(extent / sizes_.mean, 0x1p60)) + 1, most_bits);
  const double inverse_size = std::max(std::ldexp(1 - 1e-9, bits) / extent, 1 / (2 * sizes_.mean));

  room_.resize(count);
  for_each(device_, count,
           MortonKeys<D>{from.grains.data(), anchors_.data(), bounds.low, filled<D>(inverse_size), bits,
                         room_.keys.data(), room_.values.data(), rank_of_id_.data()});
  room_.sort(device_, Key{1} << (bits * D), old_index_);
  for_each(device_, count,
           ReorderGrains<D>{from.grains.data(), anchors_.data(), old_index_.data(),
                            to.grains.resize_exactly(count)});
}

template <int D>
BoxGrid<D> PairFinder<D>::fill_boxes(const Packing<D>& packing, const Period<D>& period, double reach) {
  std::vector<BoxLevel<D>> levels;
  for (const double radius : sizes_.levels) {
    const double size = (2 * radius + reach) * (1 + 1e-6);
    BoxLevel<D>& level = levels.emplace_back(BoxLevel<D>{radius, filled<D>(1 / size), {}});
    for (int axis = D - 1; axis >= 0; --axis) {
      if (!period.repeats(axis)) continue;
      level.count[axis] = std::max<std::int64_t>(1, cell_index(period.length[axis], 1 / size));
      // With under three rows, one row is met both shifted and not.
      if (axis == 0 && period.shift != 0 && level.count[D - 1] < 3) level.count[axis] = 1;
      level.inverse_size[axis] = static_cast<double>(level.count[axis]) / period.length[axis];
    }
  }
  levels_.assign(levels);

  const Index count = packing.grains.size();
  const Index bucket_count = std::bit_ceil(2 * count);
  const BoxGrid<D> grid{levels_.data(), static_cast<int>(levels.size()), period, bucket_count - 1,
                        first_attached_id_};
  for_each(device_, count,
           BucketKeys<D>{grid, packing.grains.data(), room_.keys.data(), room_.values.data()});
  room_.sort(device_, bucket_count, by_bucket_, &bucket_starts_);
  for_each(device_, count,
           FillBoxes<D>{grid, packing.grains.data(), by_bucket_.data(), entries_.resize_exactly(count)});
  return grid;
}

template <int D>
void PairFinder<D>::find(const Packing<D>& from, Packing<D>& to, const Period<D>& period,
                         const WallList<D>& walls, const Reach& reach) {
  reorder(from, to);
  const BoxGrid<D> grid = fill_boxes(to, period, reach.grains);

  const Index count = to.grains.size();
  FindPairs<D> search{grid,
                      to.grains.data(),
                      count,
                      entries_.data(),
                      bucket_starts_.data(),
                      walls.walls,
                      walls.count,
                      reach.grains,
                      reach.walls,
                      counts_.resize_exactly(count + 1),
                      partners_.resize_exactly(std::size_t{count} * noted_partners<D>),
                      to.first_pair.resize_exactly(count + 1),
                      nullptr,
                      is_ghost_.data(),
                      lists_facets};
  const Key pair_count = reduce(device_, count + 1, search).value;
  check_room<D>(device_, count, pair_count);
  device_.exclusive_scan(counts_.data(), to.first_pair.data(), count + 1);
  search.pairs = to.pairs.resize(pair_count);
  if (pair_count > 0) for_each(device_, count, search);

  for_each(device_, to.pairs.size(),
           CarryForces<D>{
               to.pairs.data(),
               from.first_pair.size() > 0 ? old_index_.data() : nullptr,
               count,
               from.first_pair.data(),
               from.pairs.data(),
               from.pair_forces(),
               {to.forces.resize(pair_count * from.force_halves), from.force_halves},
               {from.history.data(), to.history.resize(pair_count * from.history_size), from.history_size}});
}

template class PairFinder<2>;
template class PairFinder<3>;

}  // namespace riprap
