#include <numeric>

#include "host/util/control_groups.hpp"
#include "kernels/cpu/launch.hpp"
#include "kernels/cpu/workload.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/scratch.hpp"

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

TEST_CASE("threads that lose time only between short solves are given up", "[kernels]") {
  cpu::ThreadTuner tuner(2);
  double lost = 0;
  for (int step = 0; step < 200; ++step) {
    const double wait = tuner.threads() == 2 ? 0.05 : 0;
    lost += wait;
    tuner.lose(wait);
    tuner.record(1e-4, 1, 5e-4 + wait);
  }
  CHECK(lost < 0.2);
}

TEST_CASE("a process has the tightest limits of the control groups above it", "[kernels]") {
  const Scratch root;
  SECTION("in version 2") {
    root.write("proc/self/mountinfo", "9 1 0:9 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
    root.write("proc/self/cgroup", "0::/job/step/task\n");
    root.write("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    root.write("sys/fs/cgroup/job/memory.max", "9000\n");
    root.write("sys/fs/cgroup/job/step/memory.max", "4096\n");
    root.write("sys/fs/cgroup/job/step/task/cpu.max", "max 100000\n");
    root.write("sys/fs/cgroup/job/step/task/memory.max", "max\n");
    root.write("sys/fs/cgroup/other/memory.max", "1\n");
  }
  SECTION("in version 1, in a container") {
    root.write("proc/self/mountinfo",
               "9 1 0:9 /box /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
               "8 1 0:8 /box /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n");
    root.write("proc/self/cgroup", "3:cpuset:/other\n2:cpu,cpuacct:/box/job\n1:memory:/box\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "125000\n");
    root.write("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "50000\n");
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
    root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "1\n");
  }
  CHECK(control_group_limits(root / "").cores == 2.5);
  CHECK(control_group_limits(root / "").memory_bytes == 4096);
  CHECK(control_group_limits(root / "absent").cores == infinity);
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
