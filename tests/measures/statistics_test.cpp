#include "host/measures/statistics.hpp"

#include "host/util/portable_math.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

// Each value keeps 0.9 of the one before, which makes the error of the mean sqrt(19) times the naive one.
std::vector<double> correlated_noise(Key seed, Key count) {
  std::vector<double> values{0};
  for (Key i = 1; i < count; ++i) values.push_back(0.9 * values.back() + random_unit(seed, 0, i) - 0.5);
  return values;
}

}  // namespace

TEST_CASE("the block error is the true error of correlated values", "[measures]") {
  double sum = 0;
  for (Key seed = 0; seed < 200; ++seed)
    sum += std::pow(block_error_of(correlated_noise(seed, 4000)), 2) / 200;
  CHECK(std::sqrt(sum) == near(std::sqrt(1.0 / 12 / 4000) / 0.1, 0.07));
}

TEST_CASE("a transient is dropped, and a drift is never steady", "[measures]") {
  std::vector<double> settling = correlated_noise(1, 1000);
  std::vector<double> drifting = settling;
  for (std::size_t i = 0; i < settling.size(); ++i) {
    settling[i] += 50 * std::exp(-static_cast<double>(i) / 30);
    drifting[i] += static_cast<double>(i) / 20;
  }
  CHECK(transient_length(settling) > 80);
  CHECK(transient_length(settling) < 300);
  CHECK(transient_length(drifting) > 500);
}

}  // namespace riprap::test
