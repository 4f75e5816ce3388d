// Estimates the time of a step on two GPUs from what the stand-in counts. Nothing here is a measurement of a
// GPU. The arguments are numbers of grains; none gives those of the manual.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "host/bench/dense_sample.hpp"
#include "host/run/experiment.hpp"
#include "host/run/small_scenes.hpp"
#include "host/setup/initial_state.hpp"
#include "kernels/cpu/cpu_device.hpp"
#include "kernels/cuda/open.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap {

namespace {

using stand_in::Counters;
using stand_in::SpanProfile;

struct Gpu {
  const char* name;
  double bytes_per_second;
  double double_operations_per_second;  // half the quoted flops, because we do not fuse
  double multiprocessors;
  double cycles_per_second;
  std::size_t shared_kilobytes;
};

// The makers' nominal figures.
constexpr std::array gpus{Gpu{"H100 SXM", 3.35e12, 17e12, 132, 1.7e9, 227},
                          Gpu{"RTX 4090", 1.0e12, 0.65e12, 128, 2.5e9, 99}};

constexpr double reachable_share = 0.7;  // of the nominal bandwidth and arithmetic
constexpr double resident_blocks = 4;    // on a multiprocessor
constexpr double barrier_seconds = 1.5e-6;
constexpr double launch_seconds = 4e-6;
constexpr double copy_seconds = 4e-6;
constexpr double wait_seconds = 8e-6;
constexpr int sweeps_per_step = 130;
constexpr int counted_sweeps = 8;

bool is_solve(const SpanProfile& span) {
  return span.kernel.starts_with("solve<");
}

// `scale` is the grains over those counted. Work grows with it; the chain of waits in one block does not. A
// solve is counted with as many times fewer blocks.
double busy_seconds(const SpanProfile& span, const Gpu& gpu, double scale) {
  const bool single = span.busy_blocks <= 1 && !span.kernel.starts_with("library") && !is_solve(span);
  const double work = single ? 1 : scale;
  const double blocks = static_cast<double>(span.busy_blocks) * work;
  const double waves = is_solve(span) ? 1 : std::ceil(blocks / (gpu.multiprocessors * resident_blocks));
  const double arithmetic = reachable_share * gpu.double_operations_per_second *
                            std::min(1.0, std::max(1.0, blocks) / gpu.multiprocessors);
  return std::max({work * static_cast<double>(span.sector_bytes) / (reachable_share * gpu.bytes_per_second),
                   work * static_cast<double>(span.double_operations) / arithmetic,
                   waves * static_cast<double>(span.longest_block_cycles) / gpu.cycles_per_second});
}

double seconds_of(std::span<const SpanProfile> spans, const Gpu& gpu, double scale) {
  double total = 0;
  for (const SpanProfile& span : spans)
    total += (span.follows_barrier ? barrier_seconds : launch_seconds) + busy_seconds(span, gpu, scale);
  return total;
}

double step_seconds(const Counters& counted, const Gpu& gpu, double scale) {
  return copy_seconds * static_cast<double>(counted.copies) +
         wait_seconds * static_cast<double>(counted.synchronisations) +
         seconds_of(counted.profile, gpu, scale);
}

// One from the middle of the draft, whose warm start and sweeps each have as many spans.
std::span<const SpanProfile> one_sweep_of(const Counters& counted) {
  const auto is_draft = [](const SpanProfile& span) {
    return is_solve(span) && span.kernel.ends_with("float>");
  };
  const auto each = std::ranges::count_if(counted.profile, is_draft) / counted_sweeps;
  if (each == 0) throw RunError("the step has no draft over several blocks");
  return {std::ranges::find_if(counted.profile, is_draft) + 3 * each, static_cast<std::size_t>(each)};
}

template <int D>
Model<D> model_with(const State<D>& state, int sweeps) {
  return build_model(dense_scene(D, std::ssize(state.grains),
                                 {"solver.tolerance=1e-5", fmt::format("solver.max_sweeps={}", sweeps)}),
                     state);
}

template <int D>
double cpu_step_seconds(const Model<D>& model, const State<D>& state, int steps) {
  cpu::CpuDevice processor({1});
  double best = infinity;
  for (int round = 0; round < 5; ++round) {
    Simulation<D> simulation(processor, model, state);
    simulation.step();
    const Stopwatch stopwatch;
    for (int step = 0; step < steps; ++step) simulation.step();
    best = std::min(best, stopwatch.seconds() / steps);
  }
  return best;
}

struct CountedSteps {
  Counters counters;
  Index contacts = 0;
};

template <int D>
CountedSteps count_steps(const Model<D>& model, const State<D>& state, const Gpu& gpu, double scale,
                         int steps) {
  stand_in::settings().multiprocessors = static_cast<int>(std::round(gpu.multiprocessors / scale));
  stand_in::settings().shared_bytes = 1024 * gpu.shared_kilobytes;
  const std::unique_ptr<Device> device = cuda::open_device(0);
  Simulation<D> simulation(*device, model, state);
  simulation.step();
  stand_in::counters() = {};
  stand_in::settings().profile = true;
  Index contacts = 0;
  for (int step = 0; step < steps; ++step) contacts = simulation.step().contacts;
  stand_in::settings().profile = false;
  return {stand_in::counters(), contacts};
}

// With slices, and with the schedule of a step that has been taken.
template <int D>
State<D> warm_state(int grains) {
  cpu::CpuDevice processor;
  const State<D> state = dense_state<D>(processor, grains);
  const Model<D> model = model_with(state, counted_sweeps);
  Simulation<D> simulation(processor, model, state);
  const Box<D> bounds = simulation.step().grain_bounds;
  simulation.restart_slices({{bounds.low[D - 1], bounds.size()[D - 1] / 20}, std::vector<Vec<D * D>>(20)});
  return simulation.state();
}

template <int D>
void estimate(double grains) {
  // Once tiles queue for the multiprocessors, two of those show what all would do.
  const double scale = grains > 200'000 ? 64 : 1;
  const State<D> state = warm_state<D>(static_cast<int>(grains / scale));
  fmt::print("{}D, {} grains, steps of {} sweeps\n", D, grains, sweeps_per_step);
  if (scale == 1)
    fmt::print("  measured on one core of this CPU: {:.1f} ms a step\n",
               1e3 * cpu_step_seconds(model_with(state, sweeps_per_step), state, 1));
  for (const Gpu& gpu : gpus) {
    const auto [counted, contacts] = count_steps(model_with(state, counted_sweeps), state, gpu, scale, 1);
    const std::span sweep = one_sweep_of(counted);
    double bytes = 0;
    for (const SpanProfile& span : sweep) bytes += static_cast<double>(span.sector_bytes);
    const double sweeping = (sweeps_per_step - counted_sweeps) * seconds_of(sweep, gpu, scale);
    fmt::print(
        "  ESTIMATE {}: {:.2f} ms a step, {:.1f} us a sweep\n"
        "    counted: a step has {} launches, {} waits and {} bytes copied; a sweep {} barriers and {:.0f} "
        "bytes a contact\n",
        gpu.name, 1e3 * (step_seconds(counted, gpu, scale) + sweeping), 1e6 * seconds_of(sweep, gpu, scale),
        counted.launches, counted.synchronisations, counted.bytes_copied, sweep.size(), bytes / contacts);
    std::fflush(stdout);
  }
}

// The driver takes one call at a time, and the cases' kernels share the multiprocessors.
void estimate_sweep() {
  constexpr int steps = 10;
  constexpr double cases = 64;
  constexpr double cores = 16;
  Scene scene = SmallScene{"", "tribology/third_body_2d.toml", {}}.read();
  const State<2> start = initial_state<2>(scene);
  const Model<2> model = build_model(std::move(scene), start);
  cpu::CpuDevice processor({1});
  Experiment<2> experiment(processor, model, start);
  while (experiment.simulation().time() < 3e-6) experiment.advance();
  const State<2> state = experiment.simulation().state();
  const double on_cpu = cpu_step_seconds(model, state, steps) * cases / cores;
  fmt::print("{} third bodies, a step of each\n  {} cores, from one measured: {:.1f} ms\n", cases, cores,
             1e3 * on_cpu);
  for (const Gpu& gpu : gpus) {
    const Counters counted = count_steps(model, state, gpu, 1, steps).counters;
    double crowding = 0;
    for (const SpanProfile& span : counted.profile)
      crowding += busy_seconds(span, gpu, 1) * static_cast<double>(span.busy_blocks) / gpu.multiprocessors /
                  (is_solve(span) ? 1 : resident_blocks);
    const double alone = step_seconds(counted, gpu, 1);
    const double calls = launch_seconds * static_cast<double>(counted.launches) +
                         copy_seconds * static_cast<double>(counted.copies);
    fmt::print(
        "  ESTIMATE {}: {:.1f} ms; one alone {:.2f}, all their calls {:.1f}, all their kernels {:.1f}\n",
        gpu.name, 1e3 * std::max({alone, cases * calls, cases * crowding}) / steps, 1e3 * alone / steps,
        1e3 * cases * calls / steps, 1e3 * cases * crowding / steps);
  }
}

}  // namespace

}  // namespace riprap

int main(int argc, char** argv) {
  try {
    std::vector<double> sizes;
    for (int k = 1; k < argc; ++k) sizes.push_back(std::stod(argv[k]));
    for (const double grains : argc > 1 ? sizes : std::vector{1e4, 1e5, 1e6}) {
      riprap::estimate<2>(grains);
      riprap::estimate<3>(grains);
    }
    if (argc == 1) riprap::estimate_sweep();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
