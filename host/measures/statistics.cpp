#include "host/measures/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/util/series.hpp"

namespace riprap {

double mean_of(Values values) {
  return ratio(std::accumulate(values.begin(), values.end(), 0.0), static_cast<double>(values.size()));
}

std::vector<double> time_weights(Values times) {
  std::vector<double> weights;
  for (std::size_t i = 1; i < times.size(); ++i)
    weights.push_back(ratio(times[i] - times[i - 1], times.back() - times.front()) *
                      static_cast<double>(times.size() - 1));
  return weights;
}

double mean_of(Values values, Values weights) {
  return ratio(std::inner_product(values.begin(), values.end(), weights.begin(), 0.0),
               static_cast<double>(values.size()));
}

double deviation_of(Values values) {
  if (values.size() < 2) return undefined;
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

double block_error_of(Values values) {
  const std::size_t blocks = std::min<std::size_t>(10, values.size());
  std::vector<double> means(blocks);
  for (std::size_t k = 0; k < blocks; ++k) {
    const std::size_t first = values.size() * k / blocks;
    means[k] = mean_of(values.subspan(first, values.size() * (k + 1) / blocks - first));
  }
  return deviation_of(means) / std::sqrt(static_cast<double>(blocks));
}

std::size_t transient_length(Values values) {
  std::size_t best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t dropped = 0; 4 * dropped <= 3 * values.size(); dropped += values.size() / 200 + 1) {
    const double error =
        deviation_of(values.subspan(dropped)) / std::sqrt(static_cast<double>(values.size() - dropped));
    if (!(error < least)) continue;
    least = error;
    best = dropped;
  }
  return best;
}

}  // namespace riprap
