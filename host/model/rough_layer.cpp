#include "host/model/rough_layer.hpp"

#include "host/model/model.hpp"

namespace riprap {

template <int D>
Vec<D> rough_layer_counts(const Scene& scene, const GrainGroup& group) {
  Vec<D> counts = filled<D>(1);
  for (int i = 0; i < D - 1; ++i) {
    counts[i] =
        std::max(1.0, std::floor(period_of<D>(scene).length[i] / (2 * group.sizes.range[0]) * (1 + 1e-12)));
  }
  return counts;
}

template <int D>
std::vector<Attachment<D>> rough_layer(const Scene& scene, const GrainGroup& group) {
  const std::size_t wall = group.wall.value_or(0);
  const Period<D> period = period_of<D>(scene);
  const Vec<D> counts = rough_layer_counts<D>(scene, group);
  std::vector<Attachment<D>> layer;
  for (Key place = 0; static_cast<double>(place) < counts[0] * counts[1]; ++place) {
    Vec<D> offset = group.sizes.range[0] * to_vec<D>(scene.walls[wall].normal);
    Key rest = place;
    for (int i = 0; i < D - 1; ++i) {
      const auto count = static_cast<Key>(counts[i]);
      offset[i] = (static_cast<double>(rest % count) + 0.5) * period.length[i] / counts[i];
      rest /= count;
    }
    layer.push_back({offset, group.spring, wall});
  }
  return layer;
}

template Vec<2> rough_layer_counts<2>(const Scene&, const GrainGroup&);
template Vec<3> rough_layer_counts<3>(const Scene&, const GrainGroup&);
template std::vector<Attachment<2>> rough_layer(const Scene&, const GrainGroup&);
template std::vector<Attachment<3>> rough_layer(const Scene&, const GrainGroup&);

}  // namespace riprap
