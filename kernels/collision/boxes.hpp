// The method of boxes, on several levels.
//
// Each level holds grains within a factor of two in radius, in boxes just wide enough for them, so one large
// grain does not coarsen the search for small ones. A grain looks at its own level and the coarser ones.
// Boxes are hashed into a table about as long as the grains, so empty space costs nothing.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/collision/order.hpp"
#include "kernels/core/fixed_sum.hpp"

namespace riprap {

template <int D>
using Cell = Vec<D, std::int64_t>;

template <int D>
struct BoxLevel {
  double largest_radius;
  Vec<D> inverse_size;
  Cell<D> count;  // boxes in one period; zero on an open axis
};

// What the search reads of a grain, packed and stored box by box.
template <int D>
struct BoxEntry {
  Vec<D> anchor;
  double radius;
  Key box;  // the full hash, which tells apart boxes that share a bucket
  Index grain;
  Index id;
};

template <int D>
struct BoxGrid {
  const BoxLevel<D>* levels;  // finest first
  int level_count;
  Period<D> period;
  Index bucket_mask;
  Index first_attached_id;

  [[nodiscard]] RIPRAP_KERNEL int level_of(const Grain<D>& grain) const {
    // Attached grains do not search, so they go where every grain looks.
    int level = grain.id < first_attached_id ? 0 : level_count - 1;
    while (level + 1 < level_count && grain.radius > levels[level].largest_radius) ++level;
    return level;
  }

  [[nodiscard]] RIPRAP_KERNEL Cell<D> cell_of(const BoxLevel<D>& level, const Vec<D>& x) const {
    Cell<D> cell{};
    for (int i = 0; i < D; ++i) {
      cell[i] = cell_index(x[i] - period.low[i], level.inverse_size[i]);
      if (level.count[i] > 0) cell[i] = larger<std::int64_t>(smaller(cell[i], level.count[i] - 1), 0);
    }
    return cell;
  }

  // Boxes in a row along x take consecutive buckets.
  [[nodiscard]] RIPRAP_KERNEL static Key hash(int level, const Cell<D>& cell) {
    Key row = static_cast<Key>(level) + 1;
    for (int i = 1; i < D; ++i) row = scramble(row * 0x9e3779b97f4a7c15ULL + static_cast<Key>(cell[i]));
    return row + static_cast<Key>(cell[0]);
  }

  [[nodiscard]] RIPRAP_KERNEL Key box_of(const Grain<D>& grain) const {
    const int level = level_of(grain);
    return hash(level, cell_of(levels[level], grain.anchor));
  }
};

template <int D>
struct BucketKeys {
  BoxGrid<D> grid;
  const Grain<D>* grains;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index i) const {
    keys[i] = grid.box_of(grains[i]) & grid.bucket_mask;
    values[i] = i;
  }
};

template <int D>
struct FillBoxes {
  BoxGrid<D> grid;
  const Grain<D>* grains;
  const Index* by_bucket;
  BoxEntry<D>* entries;

  RIPRAP_KERNEL void operator()(Index k) const {
    const Grain<D>& grain = grains[by_bucket[k]];
    entries[k] = {grain.anchor, grain.radius, grid.box_of(grain), by_bucket[k], grain.id};
  }
};

// The room that each grain has for its partners while they are counted. The last place takes what is not one.
template <int D>
inline constexpr Index noted_partners = D == 2 ? 8 : 16;

// Run twice: without `pairs` to count each grain's pairs, then with room for all of them. Only a grain with
// more partners than it could note searches again. Items: grains, and when counting one more, so that the
// running sum ends on the total.
template <int D>
struct FindPairs {
  using Result = Count;

  BoxGrid<D> grid;
  const Grain<D>* grains;
  Index grain_count;
  const BoxEntry<D>* entries;
  const Index* bucket_starts;
  const Wall<D>* walls;
  Index wall_count;
  double reach;
  double wall_reach;
  Index* counts;
  Index* partners;  // [grain][noted_partners]
  const Index* first_pair;
  Pair* pairs;
  const Index* is_ghost;  // by id, or null. Ghosts meet only this process's own grains
  bool lists_facets;      // pairs every grain with each wall of facets

  RIPRAP_KERNEL Result operator()(Index a) const {
    if (a == grain_count || grains[a].id >= grid.first_attached_id) return {counts[a] = 0};
    const Grain<D>& grain = grains[a];
    Pair* found = pairs != nullptr ? pairs + first_pair[a] : nullptr;
    if (pairs != nullptr && counts[a] < noted_partners<D>) {
      for (Index k = 0; k < counts[a]; ++k) found[k] = {a, partners[std::size_t{a} * noted_partners<D> + k]};
      return {};
    }
    Index count = 0;
    const int own_level = grid.level_of(grain);
    for (int level = own_level; level < grid.level_count; ++level) {
      search_level(a, level, level == own_level, found, count);
    }
    for (Index w = 0; w < wall_count && !ghost(grain.id); ++w) {
      if (!lists_facets && walls[w].has_facets()) continue;
      add({a, grain_count + w}, walls[w].distance(grain.anchor) - grain.radius <= wall_reach, found, count);
    }
    if (pairs == nullptr) counts[a] = count;
    return {count};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL bool ghost(Index id) const { return is_ghost != nullptr && is_ghost[id] != 0; }

  // Whether it is close is too hard to predict for a branch.
  RIPRAP_KERNEL void add(Pair pair, bool is_close, Pair* found, Index& count) const {
    if (found == nullptr) {
      partners[std::size_t{pair.a} * noted_partners<D> + smaller(count, noted_partners<D> - 1)] = pair.b;
    } else if (is_close) {
      found[count] = pair;
    }
    count += static_cast<Index>(is_close);
  }

  RIPRAP_KERNEL void search_level(Index a, int level, bool own, Pair* found, Index& count) const {
    const Grain<D>& grain = grains[a];
    const BoxLevel<D> boxes = grid.levels[level];
    const Cell<D> centre = grid.cell_of(boxes, grain.anchor);
    for (int code = 0; code < (D == 2 ? 3 : 9); ++code) {
      Cell<D> start{};
      if (!step_to(boxes.count[1], centre[1], code % 3, start[1])) continue;
      if (D == 3 && !step_to(boxes.count[D - 1], centre[D - 1], code / 3, start[D - 1])) continue;
      // Across the top or the bottom of a sheared cell, the row of images is shifted along x.
      const std::int64_t layer = centre[D - 1] + code / (D == 2 ? 1 : 3) - 1;
      std::int64_t x = centre[0];
      if (grid.period.shift != 0 && (layer < 0 || layer >= boxes.count[D - 1])) {
        Vec<D> facing = grain.anchor;
        facing[0] += layer < 0 ? grid.period.shift : -grid.period.shift;
        x = grid.cell_of(boxes, grid.period.wrap(facing))[0];
      }
      // Three boxes are read as one, unless the period or the table ends among them.
      const Key row = grid.hash(level, start);
      const bool unbroken = (boxes.count[0] == 0 || (x > 0 && x + 1 < boxes.count[0])) &&
                            ((row + static_cast<Key>(x - 1)) & grid.bucket_mask) + 2 <= grid.bucket_mask;
      const int span = unbroken ? 3 : 1;
      for (int k = 0; k < 3 && step_to(boxes.count[0], x, k, start[0]); k += span)
        search_boxes(a, row + static_cast<Key>(start[0]), span, own ? grain.id + 1 : 0, found, count);
    }
  }

  RIPRAP_KERNEL void search_boxes(Index a, Key first_box, Index span, Index least_id, Pair* found,
                                  Index& count) const {
    Vec<D> anchor = grains[a].anchor;
    const double radius = grains[a].radius;
    const bool is_own = !ghost(grains[a].id);
    const Period<D> period = grid.period;
    const auto bucket = static_cast<Index>(first_box & grid.bucket_mask);
    const Index end = bucket_starts[bucket + span];
    for (Index k = bucket_starts[bucket]; k < end; ++k) {
      const BoxEntry<D>& other = entries[k];
      Vec<D> branch = period.nearest_image(anchor - other.anchor);
      const double limit = radius + other.radius + reach;
      const int passed = static_cast<int>(other.box - first_box < span) +
                         static_cast<int>(other.id >= least_id) +
                         static_cast<int>(dot(branch, branch) <= limit * limit);
      add({a, other.grain}, passed == (is_own || !ghost(other.id) ? 3 : 4), found, count);
    }
  }

  // To the box before, at or after `centre` on one axis. False where a period of one or two boxes would make
  // that a box already visited.
  RIPRAP_KERNEL static bool step_to(std::int64_t count, std::int64_t centre, int step, std::int64_t& box) {
    box = centre + step - 1;
    if (count == 0) return true;
    box += box < 0 ? count : (box >= count ? -count : 0);
    return step < count;
  }
};

}  // namespace riprap
