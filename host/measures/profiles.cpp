// Solid fraction, velocity and stress, slice by slice up the sample.
#include <algorithm>
#include <numbers>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

// The part of a unit ball's volume that lies below this height.
template <int D>
double share_below(double height) {
  const double z = std::clamp(height, -1.0, 1.0);
  if constexpr (D == 2) return 0.5 + (std::asin(z) + z * std::sqrt(1 - z * z)) / std::numbers::pi;
  return 0.5 + z * (3 - z * z) / 4;
}

struct Slicing {
  double bottom;
  double thickness;
  std::size_t count;

  [[nodiscard]] std::size_t slice_of(double height) const {
    return static_cast<std::size_t>(
        std::clamp((height - bottom) / thickness, 0.0, static_cast<double>(count - 1)));
  }

  // Calls add(slice, share) for an object from `low` to `high` whose share below a height is given.
  template <class Below, class Add>
  void spread(double low, double high, const Below& below, const Add& add) const {
    const std::size_t last = slice_of(high);
    double done = 0;
    for (std::size_t slice = slice_of(low); slice <= last; ++slice) {
      const double upto = slice == last ? 1 : below(bottom + static_cast<double>(slice + 1) * thickness);
      add(slice, upto - std::exchange(done, upto));
    }
  }
};

template <int D>
struct SliceSums {
  double solid = 0;
  Vec<D> flow{};
  Vec<D * D> moment{};
};

}  // namespace

template <int D>
std::vector<Row> slice_profiles(const Sample<D>& sample) {
  constexpr int up = D - 1;
  const double grains_across = std::pow(static_cast<double>(sample.state.grains.size()), 1.0 / D);
  const auto count = static_cast<std::size_t>(std::clamp(grains_across / 3, 1.0, 40.0));
  const Slicing slicing{sample.shape.bounds.low[up],
                        sample.shape.bounds.size()[up] / static_cast<double>(count), count};
  std::vector<SliceSums<D>> sums(count);

  for (const Grain<D>& grain : sample.state.grains) {
    const double centre = grain.position[up];
    slicing.spread(
        centre - grain.radius, centre + grain.radius,
        [&](double height) { return share_below<D>((height - centre) / grain.radius); },
        [&](std::size_t slice, double share) {
          sums[slice].solid += share * ball_volume<D>(grain.radius);
          sums[slice].flow += (share * ball_volume<D>(grain.radius)) * grain.velocity;
        });
  }
  // A contact's stress is spread along its branch, so that each slice sees the force that crosses it.
  for (const Link<D>& link : sample.links) {
    const Vec<D> branch = link.at.branch * link.at.normal;
    const Vec<D> force = link.force.on_a(link.at.normal);
    const double low = sample.state.grains[link.a].position[up] - std::max(branch[up], 0.0);
    const double rise = std::abs(branch[up]);
    slicing.spread(
        low, low + rise, [&](double height) { return (height - low) / rise; },
        [&](std::size_t slice, double share) {
          for (int k = 0; k < D * D; ++k) sums[slice].moment[k] += share * force[k / D] * branch[k % D];
        });
  }

  std::vector<Row> rows(count);
  const double slice_volume = sample.shape.volume / static_cast<double>(count);
  for (std::size_t slice = 0; slice < count; ++slice) {
    Row& row = rows[slice];
    row.add("time", sample.time);
    row.add("slice", static_cast<double>(slice));
    row.add("height", slicing.bottom + (static_cast<double>(slice) + 0.5) * slicing.thickness);
    row.add("solid_fraction", ratio(sums[slice].solid, slice_volume));
    for (int i = 0; i < D; ++i)
      row.add("velocity_" + axis_name(i), ratio(sums[slice].flow[i], sums[slice].solid));
    add_tensor<D>(row, "stress", ratio(1, slice_volume * sample.model.scene.depth) * sums[slice].moment);
  }
  return rows;
}

Series mean_profiles(const Series& profiles, double from_time) {
  Series means;
  if (profiles.rows.empty()) return means;
  const Series late = profiles.where("time", from_time, infinity);
  for (double slice = 0;; ++slice) {
    const Series rows = late.where("slice", slice, slice);
    if (rows.rows.empty()) return means;
    Row mean;
    for (const std::string& name : rows.names) {
      double sum = 0;
      double count = 0;
      for (const double value : rows.column(name)) {
        sum += std::isnan(value) ? 0 : value;
        count += std::isnan(value) ? 0 : 1;
      }
      if (name != "time") mean.add(name, ratio(sum, count));
    }
    means.append(mean);
  }
}

template std::vector<Row> slice_profiles(const Sample<2>&);
template std::vector<Row> slice_profiles(const Sample<3>&);

}  // namespace riprap
