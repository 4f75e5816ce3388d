// The distribution of f, the normal force between grains over its mean.
#include <algorithm>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

// Weaker forces are near the solver's tolerance, and their logarithms would rule the fit.
constexpr double weakest_fitted = 0.01;
constexpr double fewest_fitted = 10;

template <int D>
std::vector<double> compressive_forces(const Snapshot<D>& snapshot) {
  std::vector<double> forces;
  for (const Link<D>& link : snapshot.links) {
    if (!link.on_wall && link.force.normal() > 0) forces.push_back(link.force.normal());
  }
  return forces;
}

double mean_force(const std::vector<double>& forces) {
  const double sum = communicator().total(std::accumulate(forces.begin(), forces.end(), 0.0));
  return ratio(sum, static_cast<double>(communicator().total(forces.size())));
}

// The most likely alpha for a density f^alpha on [weakest_fitted, 1], given the mean of log f.
double power_law_exponent(double mean_log) {
  const double span = -std::log(weakest_fitted);
  double low = -20;
  double high = 21;
  for (int halving = 0; halving < 50; ++halving) {
    const double power = (low + high) / 2;  // alpha + 1
    const double expected = std::abs(power) < 1e-6 ? -span / 2 : span / std::expm1(power * span) - 1 / power;
    (expected < mean_log ? low : high) = power;
  }
  return low - 1;
}

}  // namespace

template <int D>
void measure_force_distribution(const Snapshot<D>& snapshot, Row& row) {
  const std::vector<double> forces = compressive_forces(snapshot);
  const double mean = mean_force(forces);
  double weak = 0;
  double weak_logs = 0;
  double strong = 0;
  double strong_excess = 0;
  for (const double force : forces) {
    const double f = force / mean;
    if (f > 1) {
      ++strong;
      strong_excess += f - 1;
    } else if (f >= weakest_fitted) {
      ++weak;
      weak_logs += std::log(f);
    }
  }
  communicator().add(weak, weak_logs, strong, strong_excess);
  row.add("mean_normal_force", mean);
  row.add("weak_force_exponent", weak >= fewest_fitted ? power_law_exponent(weak_logs / weak) : undefined);
  row.add("strong_force_exponent", strong >= fewest_fitted ? strong / strong_excess : undefined);
}

template <int D>
Series force_histogram(const Snapshot<D>& snapshot) {
  constexpr double width = 0.2;
  const std::vector<double> forces = compressive_forces(snapshot);
  const double mean = mean_force(forces);
  std::vector<Key> counts;
  for (const double force : forces) {
    const auto bin = static_cast<std::size_t>(force / mean / width);
    counts.resize(std::max(counts.size(), bin + 1));
    ++counts[bin];
  }
  counts.resize(communicator().most(counts.size()));
  communicator().add_counts(counts);
  const auto total = static_cast<double>(std::accumulate(counts.begin(), counts.end(), Key{0}));
  Series histogram{{"force_over_mean", "density"}, {}};
  for (const Key count : counts)
    histogram.rows.push_back({(static_cast<double>(histogram.rows.size()) + 0.5) * width,
                              static_cast<double>(count) / (width * total)});
  return histogram;
}

template Series force_histogram(const Snapshot<2>&);
template Series force_histogram(const Snapshot<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_force_distribution);

}  // namespace riprap
