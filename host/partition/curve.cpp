#include "host/partition/curve.hpp"

#include "host/processes/communicator.hpp"

namespace riprap {

namespace {

constexpr int key_bits = 60;

}  // namespace

// From the coarsest level down, the rest of the cell's number is mirrored or has two axes swapped, so that
// the curve within each cell joins that of the next. Its digits are then read as a Gray code.
template <int D>
Key curve_key(const Vec<D>& point, const Box<D>& bounds) {
  constexpr int levels = key_bits / D;
  const double side = std::max({bounds.size()[0], bounds.size()[1], bounds.size()[D - 1]});
  Key cell[D];
  for (int i = 0; i < D; ++i)
    cell[i] = side > 0 ? static_cast<Key>((point[i] - bounds.low[i]) / side * ((Key{1} << levels) - 1)) : 0;
  Key key = 0;
  Key parity = 0;
  for (int level = levels - 1; level >= 0; --level) {
    const Key finer = (Key{1} << level) - 1;
    for (int i = 0; i < D; ++i) {
      const Key upper = (cell[i] >> level) & 1U;
      const Key swapped = (cell[0] ^ cell[i]) & finer & (upper - 1);
      cell[0] ^= (finer & (0 - upper)) | swapped;
      cell[i] ^= swapped;
      key = 2 * key + (parity ^= upper);
    }
  }
  return key;
}

template Key curve_key(const Vec<2>&, const Box<2>&);
template Key curve_key(const Vec<3>&, const Box<3>&);

// The cuts are found a bit at a time, from counts alone.
std::vector<Index> ranks_by_weight(const std::vector<Key>& keys, const std::vector<Index>& weights) {
  std::vector<std::pair<Key, Key>> sorted;
  sorted.reserve(keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) sorted.emplace_back(keys[k], weights[k]);
  std::sort(sorted.begin(), sorted.end());
  Key total = 0;
  for (auto& [key, weight_so_far] : sorted) weight_so_far = total += weight_so_far;
  communicator().add(total);
  std::vector<Key> cuts(communicator().size - 1);
  for (Key bit = Key{1} << (key_bits - 1); bit > 0; bit /= 2) {
    std::vector<Key> below;
    for (const Key cut : cuts) {
      const auto end = std::lower_bound(sorted.begin(), sorted.end(), std::pair{cut | bit, Key{0}});
      below.push_back(end == sorted.begin() ? 0 : (end - 1)->second);
    }
    communicator().add_counts(below);
    for (std::size_t k = 0; k < cuts.size(); ++k)
      cuts[k] |= below[k] <= total * (k + 1) / communicator().size ? bit : 0;
  }
  std::vector<Index> ranks;
  ranks.reserve(keys.size());
  for (const Key key : keys)
    ranks.push_back(static_cast<Index>(std::upper_bound(cuts.begin(), cuts.end(), key) - cuts.begin()));
  return ranks;
}

}  // namespace riprap
