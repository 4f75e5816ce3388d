#include "host/selftest/selftest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "host/bench/dense_sample.hpp"
#include "host/run/small_scenes.hpp"
#include "host/util/portable_math.hpp"
#include "kernels/core/buffer.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

namespace {

bool sorts(Device& device, Index count, int bits) {
  std::vector<Key> keys(count);
  std::vector<Index> order(count);
  for (Index i = 0; i < count; ++i) keys[i] = scramble(i / 2 + 1) >> (64 - bits);
  std::iota(order.begin(), order.end(), 0);
  Buffer<Key> given_keys(device);
  Buffer<Key> sorted_keys(device);
  Buffer<Index> values(device);
  Buffer<Index> sorted_values(device);
  given_keys.assign(keys);
  values.assign(order);
  device.sort(given_keys.data(), values.data(), sorted_keys.resize(count), sorted_values.resize(count), count,
              bits);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return keys[a] < keys[b]; });
  std::sort(keys.begin(), keys.end());
  return sorted_values.to_host() == order && sorted_keys.to_host() == keys;
}

bool scans(Device& device, Index count) {
  std::vector<Index> values(count);
  for (Index i = 0; i < count; ++i) values[i] = scramble(i + 1) % 100;
  Buffer<Index> given(device);
  Buffer<Index> sums(device);
  given.assign(values);
  device.exclusive_scan(given.data(), sums.resize(count), count);
  for (Index i = 0, sum = 0; i < count; ++i) sum += std::exchange(values[i], sum);
  return sums.to_host() == values;
}

// Masses over twelve decades, so that any other order of summation gives other bits.
double kinetic_energy_on(Device& device, Index count) {
  std::vector<Grain<2>> grains(count);
  for (Index i = 0; i < count; ++i) {
    grains[i].velocity[0] = 1;
    grains[i].inverse_mass = portable_exp(28 * random_unit(1, 0, i));
  }
  Buffer<Grain<2>> given(device);
  given.assign(grains);
  return reduce(device, count, PredictGrains<2>{given.data(), {}, {}, {}, 1}).kinetic_energy;
}

class Selftest {
 public:
  explicit Selftest(std::FILE* out) : out_(out) {}

  void test(Device& device) {
    std::fprintf(out_, "%s (%s)\n", name_of(device.backend()).c_str(), device.description().c_str());
    // The stand-in is a thousand times slower than a GPU.
    const bool large = !device.is_simulated();
    const std::vector<Index> sizes{1, 129, large ? 1'000'003U : 20'011U};
    const auto for_all_sizes = [&](const std::function<bool(Index)>& holds) {
      return std::all_of(sizes.begin(), sizes.end(), holds);
    };
    note("sort", for_all_sizes([&](Index n) {
           return sorts(device, n, 6) && sorts(device, n, 23) && sorts(device, n, 63);
         }));
    note("scan", for_all_sizes([&](Index n) { return scans(device, n); }));
    note("reduce", for_all_sizes([&](Index n) {
           return kinetic_energy_on(device, n) == kinetic_energy_on(scalar_, n);
         }));
    compare(device, small_phase_field().name, small_phase_field().read());
    for (const std::string method : {"gauss-seidel", "jacobi"}) {
      const std::string choice = "solver.method=" + method;
      for (const SmallScene& small : small_scenes())
        compare(device, small.name + ", " + method, small.read({choice}));
      for (int dimension = 2; dimension <= 3 && large; ++dimension) {
        compare(device, fmt::format("20,000 grains in {}D, {}", dimension, method),
                dense_scene(dimension, 20'000,
                            {choice, "solver.max_sweeps=30", "stages.load.time_step=1e-3",
                             "stages.load.duration=5e-3"}));
      }
    }
  }

  [[nodiscard]] bool conclude() const {
    std::fprintf(out_, "%d passed, %d failed\n", passed_, failed_);
    return failed_ == 0;
  }

 private:
  void note(const std::string& what, bool passed) {
    ++(passed ? passed_ : failed_);
    std::fprintf(out_, "  %-7s%s\n", passed ? "ok" : "FAILED", what.c_str());
    std::fflush(out_);
  }

  void compare(Device& device, const std::string& name, const Scene& scene) {
    if (!expected_.contains(name)) expected_[name] = final_hash(scalar_, scene);
    const std::string hash = final_hash(device, scene);
    note(fmt::format("{:<52}{}", name, hash), hash == expected_[name]);
  }

  std::FILE* out_;
  cpu::CpuDevice scalar_{{1, cpu::InstructionSet::baseline}};
  std::map<std::string, std::string> expected_;
  int passed_ = 0;
  int failed_ = 0;
};

}  // namespace

bool run_selftest(const BackendRequest& request, std::FILE* out) {
  BackendRequest untried = request;
  untried.tries_gpu_first = false;
  const ChosenBackend chosen = choose_backend(untried, small_scenes().front().read());
  if (!chosen.reason.empty()) std::fprintf(out, "No GPU is tested: %s.\n", chosen.reason.c_str());
  Selftest selftest(out);
  selftest.test(*chosen.device);
  return selftest.conclude();
}

}  // namespace riprap
