#include <numeric>

#include "kernels/cpu/launch.hpp"
#include "kernels/cpu/workload.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

TEST_CASE("the thread tuner settles on the fastest count and follows a change", "[kernels]") {
  cpu::ThreadTuner tuner(16);
  for (const int fastest : {2, 16, 1}) {
    int at_fastest = 0;
    for (int solve = 0; solve < 4000; ++solve) {
      const double seconds = 0.01 * (1 + std::abs(std::log2(tuner.threads()) - std::log2(fastest)));
      tuner.record(seconds, 1, seconds);
      at_fastest += tuner.threads() == fastest ? 1 : 0;
    }
    CHECK(at_fastest > 3400);
  }
}

TEST_CASE("trials of more threads take a twentieth of the time, with what they lose between solves",
          "[kernels]") {
  cpu::ThreadTuner tuner(2);
  std::array<double, 2> spent{};
  for (int solve = 0; solve < 40'000; ++solve) {
    const bool crowded = tuner.threads() == 2;
    spent[crowded ? 1 : 0] += crowded ? 0.12 : 0.003;
    tuner.record(crowded ? 0.023 : 0.002, 1, crowded ? 0.12 : 0.003);
  }
  CHECK(spent[1] / spent[0] == Approx(0.05).margin(0.005));
}

TEST_CASE("threads' parts cover the list, and drift until they take equal times", "[kernels]") {
  constexpr Index items = 600;
  // The last third of the list is empty space, and the first core is slow.
  const auto seconds_for = [](Index thread, Range range) {
    const double full = smaller(range.end, Index{400}) - smaller(range.begin, Index{400});
    return (thread == 0 ? 2 : 1) * (full + 0.1 * (range.end - range.begin));
  };
  cpu::Workload workload;
  for (const Index threads : {2, 5, 3}) {
    std::vector<double> seconds(threads);
    for (int solve = 0; solve < 60; ++solve) {
      cpu::ThreadPart* parts = workload.split_among(threads);
      Index covered = 0;
      for (Index thread = 0; thread < threads; ++thread) {
        const Range range = parts[thread].of(items);
        REQUIRE(range.begin == std::exchange(covered, range.end));
        parts[thread].items_done = range.end - range.begin;
        parts[thread].seconds = seconds[thread] = seconds_for(thread, range);
      }
      REQUIRE(covered == items);
    }
    CHECK(std::ranges::max(seconds) < 1.05 * std::ranges::min(seconds));
  }
}

TEST_CASE("any number of threads takes each item once, and sorts stably", "[kernels]") {
  cpu::CpuDevice device({.threads = GENERATE(1, 2, 7), .items_per_thread = 3});
  const Index count = GENERATE(0, 1, 50, 5000);
  std::vector<Index> values(count);
  std::vector<Key> keys(count);
  cpu::for_each(device, count, [&](Index i) {
    values[i] += i;
    keys[i] = scramble(i % 1000) >> 24U;
  });
  std::vector<Index> expected(count);
  std::iota(expected.begin(), expected.end(), 0);
  CHECK(values == expected);

  std::ranges::stable_sort(expected, {}, [&](Index i) { return keys[i]; });
  std::vector<Key> sorted_keys(count);
  std::vector<Index> sorted(count);
  device.sort(keys.data(), values.data(), sorted_keys.data(), sorted.data(), count, 40);
  CHECK(sorted == expected);
}

}  // namespace riprap::test
