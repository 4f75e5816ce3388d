#include "host/setup/radii.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include <utility>

#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

// A distribution by number, as a table over the logarithm of the radius.
class LogTable {
 public:
  // `density(x)` is the number of grains per unit of log radius, between these two.
  template <class Density>
  void add_span(double from, double to, const Density& density) {
    constexpr int slices = 2048;
    const double width = (to - from) / slices;
    if (logs_.empty()) {
      logs_.push_back(from);
      counts_.push_back(0);
    }
    for (int slice = 0; slice < slices; ++slice) {
      logs_.push_back(from + (slice + 1) * width);
      counts_.push_back(counts_.back() + width * density(from + (slice + 0.5) * width));
    }
  }

  [[nodiscard]] double ratio_at(double share) const {
    const double count = share * counts_.back();
    const auto above = static_cast<std::size_t>(
        std::lower_bound(counts_.begin() + 1, counts_.end() - 1, count) - counts_.begin());
    const double part = (count - counts_[above - 1]) / (counts_[above] - counts_[above - 1]);
    return portable_exp(logs_[above - 1] + part * (logs_[above] - logs_[above - 1]));
  }

 private:
  std::vector<double> logs_;
  std::vector<double> counts_;
};

// In radii over the median. Without a range, cut at three sigma.
LogTable log_normal_table(const SizeDistribution& sizes) {
  const bool bounded = sizes.range[0] > 0;
  const double limit = (bounded ? 8 : 3) * sizes.sigma;
  const double from = bounded ? std::max(-limit, portable_log(sizes.range[0] / sizes.median)) : -limit;
  const double to = bounded ? std::min(limit, portable_log(sizes.range[1] / sizes.median)) : limit;
  LogTable table;
  table.add_span(from, to, [&](double x) { return portable_exp(-x * x / (2 * sizes.sigma * sizes.sigma)); });
  return table;
}

// In radii over the smallest. Mass passing is linear in the logarithm of size between sieves.
LogTable sieve_table(const SizeDistribution& sizes, int dimension) {
  LogTable table;
  for (std::size_t k = 1; k < sizes.diameters.size(); ++k) {
    const double from = portable_log(sizes.diameters[k - 1] / sizes.diameters[0]);
    const double to = portable_log(sizes.diameters[k] / sizes.diameters[0]);
    const double mass_density = (sizes.passing[k] - sizes.passing[k - 1]) / (to - from);
    table.add_span(from, to, [&](double x) { return mass_density * portable_exp(-dimension * x); });
  }
  return table;
}

}  // namespace

std::vector<double> draw_radii(const SizeDistribution& sizes, int dimension, std::size_t count,
                               std::uint64_t seed, std::uint64_t stream,
                               const std::optional<std::array<std::uint64_t, 2>>& block) {
  using Kind = SizeDistribution::Kind;
  LogTable table;
  if (sizes.kind == Kind::log_normal) table = log_normal_table(sizes);
  if (sizes.kind == Kind::sieve) table = sieve_table(sizes, dimension);

  const auto [first, end] = block.value_or(std::array<std::uint64_t, 2>{0, count});
  std::vector<double> radii(end - first);
  for (std::size_t i = first; i < end; ++i) {
    const double within = sizes.kind == Kind::bidisperse ? 0.5 : random_unit(seed, stream, i);
    const double share = (static_cast<double>(i) + within) / static_cast<double>(count);
    if (sizes.kind == Kind::uniform) {
      radii[i - first] = sizes.range[0] + share * (sizes.range[1] - sizes.range[0]);
    } else if (sizes.kind == Kind::bidisperse) {
      radii[i - first] = share > 1 - sizes.large_fraction ? sizes.range[1] : sizes.range[0];
    } else {
      radii[i - first] = (sizes.kind == Kind::sieve ? sizes.range[0] : sizes.median) * table.ratio_at(share);
    }
  }
  return radii;
}

// The curve holds once its largest grain has no more than that share of the mass.
std::string sieve_warning(const SizeDistribution& sizes, int dimension, std::size_t count, std::uint64_t seed,
                          std::uint64_t stream) {
  constexpr double allowed = 0.05;
  if (sizes.kind != SizeDistribution::Kind::sieve) return "";
  const std::vector<double>& sieves = sizes.diameters;
  const double largest =
      sieves[static_cast<std::size_t>(std::ranges::find(sizes.passing, 1.0) - sizes.passing.begin())];
  double needed = 0;
  for (std::size_t k = 1; k < sieves.size(); ++k)
    needed += (sizes.passing[k] - sizes.passing[k - 1]) / std::log(sieves[k] / sieves[k - 1]) *
              (std::pow(largest / sieves[k - 1], dimension) - std::pow(largest / sieves[k], dimension)) /
              dimension / allowed;
  if (static_cast<double>(count) >= needed) return "";
  const std::vector<double> radii = draw_radii(sizes, dimension, count, seed, stream);
  double total = 0;
  for (const double radius : radii) total += std::pow(radius, dimension);
  double passed = 0;
  double miss = 0;
  for (const double radius : radii) {
    const auto k = static_cast<std::size_t>(
        std::lower_bound(sieves.begin() + 1, sieves.end() - 1, 2 * radius) - sieves.begin());
    const double wanted =
        std::lerp(sizes.passing[k - 1], sizes.passing[k],
                  std::log(2 * radius / sieves[k - 1]) / std::log(sieves[k] / sieves[k - 1]));
    const double before = std::exchange(passed, passed + std::pow(radius, dimension) / total);
    miss = std::max({miss, wanted - before, passed - wanted});
  }
  if (miss <= allowed) return "";
  return fmt::format(
      "{} grains are too few to hold the sieve curve: they miss it by {:.0f} % of the mass, and the largest "
      "is {:.3g} across, of {:.3g}. "
      "It takes about {:.2g} grains; or cut off its finest part",
      count, 100 * miss, 2 * radii.back(), largest, needed);
}

}  // namespace riprap
