// Estimates the time of a step on two GPUs from what the stand-in counts. Nothing here is a measurement of a
// GPU.
#include <fmt/format.h>

#include <algorithm>

#include "host/bench/dense_sample.hpp"
#include "host/engine/simulation.hpp"
#include "kernels/cpu/cpu_device.hpp"
#include "kernels/cuda/open.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap {

namespace {

using stand_in::Counters;
using stand_in::LaunchProfile;

struct Gpu {
  const char* name;
  double bytes_per_second;
  double double_operations_per_second;  // half the quoted flops, because we do not fuse
  double multiprocessors;
  double cycles_per_second;
};

// The makers' nominal figures.
constexpr std::array gpus{Gpu{"H100 SXM", 3.35e12, 17e12, 132, 1.7e9},
                          Gpu{"RTX 4090", 1.0e12, 0.65e12, 128, 2.5e9}};

constexpr double reachable_share = 0.7;  // of the nominal bandwidth and arithmetic
constexpr double resident_blocks = 4;    // on a multiprocessor
constexpr double graph_launch_seconds = 1.5e-6;
constexpr double launch_seconds = 4e-6;
constexpr double copy_seconds = 4e-6;
constexpr double wait_seconds = 8e-6;
constexpr int sweeps_per_step = 130;
constexpr int counted_sweeps = 8;
constexpr int counted_grains = 8000;

// `scale` is the grains over those counted. Work grows with it; the chain of waits in one block does not.
double seconds_of(const LaunchProfile& launch, const Gpu& gpu, double scale) {
  const bool single = launch.busy_blocks <= 1 && !launch.kernel.starts_with("library") &&
                      !launch.kernel.starts_with("run_seam");
  const double work = single ? 1 : scale;
  const double blocks = static_cast<double>(launch.busy_blocks) * work;
  const double waves = std::ceil(blocks / (gpu.multiprocessors * resident_blocks));
  const double arithmetic = reachable_share * gpu.double_operations_per_second *
                            std::min(1.0, std::max(1.0, blocks) / gpu.multiprocessors);
  return (launch.in_graph ? graph_launch_seconds : launch_seconds) +
         std::max({work * static_cast<double>(launch.sector_bytes) / (reachable_share * gpu.bytes_per_second),
                   work * static_cast<double>(launch.double_operations) / arithmetic,
                   waves * static_cast<double>(launch.longest_block_cycles) / gpu.cycles_per_second});
}

bool is_in_sweep(const LaunchProfile& launch) {
  return launch.kernel.starts_with("decide") || launch.kernel.find(", false,") != std::string::npos;
}

std::map<std::string, double> step_seconds(const Counters& counted, const Gpu& gpu, double grains) {
  std::map<std::string, double> parts{
      {"copies and waits", copy_seconds * static_cast<double>(counted.copies) +
                               wait_seconds * static_cast<double>(counted.synchronisations)}};
  for (const LaunchProfile& launch : counted.profile) {
    const double repeats = is_in_sweep(launch) ? double{sweeps_per_step} / counted_sweeps : 1;
    parts[launch.kernel] += repeats * seconds_of(launch, gpu, grains / counted_grains);
  }
  return parts;
}

double total_of(const std::map<std::string, double>& parts) {
  double total = 0;
  for (const auto& [name, seconds] : parts) total += seconds;
  return total;
}

template <int D>
Model<D> model_with(const State<D>& state, int sweeps) {
  return build_model(
      dense_scene(D, counted_grains, {"solver.tolerance=0", fmt::format("solver.max_sweeps={}", sweeps)}),
      state);
}

template <int D>
double cpu_step_seconds(const State<D>& state) {
  cpu::CpuDevice processor({1});
  const Model<D> model = model_with(state, sweeps_per_step);
  Simulation<D> simulation(processor, model, state);
  double best = infinity;
  for (int step = 0; step < 20; ++step) {
    const Stopwatch stopwatch;
    simulation.step();
    best = std::min(best, stopwatch.seconds());
  }
  return best;
}

void print_counts(const Counters& counted, Index contacts) {
  double launches = 0;
  double bytes = 0;
  for (const LaunchProfile& launch : counted.profile) {
    launches += is_in_sweep(launch) ? 1 : 0;
    bytes += is_in_sweep(launch) ? static_cast<double>(launch.sector_bytes) : 0;
  }
  fmt::print("  counted in a step: {} launches outside graphs, {} copies of {} bytes in all, {} waits\n",
             counted.launches, counted.copies, counted.bytes_copied, counted.synchronisations);
  fmt::print("  counted in a sweep: {} launches, {:.0f} bytes a contact\n", launches / counted_sweeps,
             bytes / counted_sweeps / contacts);
}

void print_largest(const std::map<std::string, double>& parts) {
  std::multimap<double, std::string, std::greater<>> by_cost;
  for (const auto& [name, seconds] : parts) by_cost.emplace(seconds, name);
  for (const auto& [seconds, name] : by_cost) {
    if (seconds > 0.02 * total_of(parts)) fmt::print("  {:.0f} % {}", 100 * seconds / total_of(parts), name);
  }
  fmt::print("\n");
}

struct CountedStep {
  Counters counters;
  Index contacts;
};

template <int D>
CountedStep count_step(const State<D>& state, int multiprocessors) {
  stand_in::settings().multiprocessors = multiprocessors;
  const std::unique_ptr<Device> device = cuda::open_device(0);
  const Model<D> model = model_with(state, counted_sweeps);
  Simulation<D> simulation(*device, model, state);
  const Box<D> bounds = simulation.step().grain_bounds;
  simulation.restart_slices({{bounds.low[D - 1], bounds.size()[D - 1] / 20}, std::vector<Vec<D * D>>(20)});
  stand_in::counters() = {};
  stand_in::settings().profile = true;
  const Index contacts = simulation.step().contacts;
  stand_in::settings().profile = false;
  return {stand_in::counters(), contacts};
}

template <int D>
void estimate() {
  cpu::CpuDevice processor;
  const State<D> state = dense_state<D>(processor, counted_grains);
  const double cpu_seconds = cpu_step_seconds(state);
  // Blocks are wide only while each tile has a multiprocessor, so both kinds are counted.
  const auto tiles = static_cast<int>(Tiling::of(counted_grains).count);
  const auto [counted, contacts] = count_step(state, tiles);
  const Counters crowded = count_step(state, tiles - 1).counters;

  fmt::print("{}D, {} grains, {} contacts; steps of {} sweeps\n", D, counted_grains, contacts,
             sweeps_per_step);
  print_counts(counted, contacts);
  fmt::print("  measured on one core of this CPU: {:.1f} ms a step\n", 1e3 * cpu_seconds);
  for (const Gpu& gpu : gpus) {
    for (const double grains : {1e4, 1e5, 1e6}) {
      const std::map<std::string, double> parts =
          step_seconds(Tiling::of(static_cast<Index>(grains)).count > gpu.multiprocessors ? crowded : counted,
                       gpu, grains);
      fmt::print("  ESTIMATE {}, {:>7} grains: {:6.1f} ms a step;", gpu.name, grains, 1e3 * total_of(parts));
      print_largest(parts);
    }
    int even = 100;
    while (total_of(step_seconds(counted, gpu, even)) > cpu_seconds * even / counted_grains) even += 100;
    fmt::print("  ESTIMATE {}: this CPU wins below {} grains\n", gpu.name, even);
  }
}

}  // namespace

}  // namespace riprap

int main() {
  try {
    riprap::estimate<2>();
    riprap::estimate<3>();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
