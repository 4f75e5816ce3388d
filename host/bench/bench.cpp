#include "host/bench/bench.hpp"

#include <fmt/format.h>

#include "host/bench/dense_sample.hpp"
#include "host/bench/timing.hpp"
#include "host/files/files.hpp"
#include "host/util/machine.hpp"
#include "kernels/core/copy.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

const std::array<std::string, 3> file_names{"bench.txt", "bench.json", "bench.svg"};

struct Route {
  RouteHardware hardware;
  std::unique_ptr<Device> device;
  bool is_reference;
};

// Bytes read plus bytes written, through arrays far larger than any cache.
double copy_rate(Device& device) {
  constexpr Index count = 1U << 25U;
  Buffer<Key> from(device);
  Buffer<Key> to(device);
  for_each(device, count, CopyKeys{nullptr, from.resize_exactly(count)});
  to.resize_exactly(count);
  double best = infinity;
  for (int repeat = 0; repeat < 4; ++repeat) {
    device.finish();
    const Stopwatch stopwatch;
    for_each(device, count, CopyKeys{from.data(), to.data()});
    device.finish();
    best = std::min(best, stopwatch.seconds());
  }
  return 2.0 * count * sizeof(Key) / best;
}

std::vector<Route> open_routes(const BackendRequest& request, std::string& note) {
  std::vector<Route> routes;
  const auto add = [&](const std::string& name, std::unique_ptr<Device> device) {
    const std::string where = device->backend() == Backend::cpu ? processor_name() + ", " : "";
    const std::optional<double> rate =
        device->is_simulated() ? std::nullopt : std::optional(copy_rate(*device));
    routes.push_back({{name, where + device->description(), rate}, nullptr, routes.empty()});
    routes.back().device = std::move(device);
  };
  ChosenBackend gpu = choose_backend(request, dense_scene(2, 100));
  add("scalar reference", std::make_unique<cpu::CpuDevice>(cpu::Options{1, cpu::InstructionSet::baseline}));
  add("tuned, 1 thread", std::make_unique<cpu::CpuDevice>(cpu::Options{1, request.cpu.instructions}));
  if (request.cpu.threads > 1) {
    add(fmt::format("tuned, {} threads", request.cpu.threads),
        std::make_unique<cpu::CpuDevice>(cpu::Options{request.cpu.threads, request.cpu.instructions}));
  }
  if (gpu.device->backend() == Backend::cuda) add("cuda", std::move(gpu.device));
  if (!gpu.reason.empty()) note = fmt::format("{:<18}not run: {}\n", "cuda", gpu.reason);
  return routes;
}

// Each array counted once a sweep, as a cache that holds the slots would see it.
template <int D>
double bytes_per_sweep(double contacts, double grains, bool momentum) {
  constexpr double impulse = 1 + spin_size<D>;
  const double fields = Fields<D>({Friction::sliding, false, false}).count + (momentum ? impulse : 0);
  return contacts * (fields * sizeof(double) + sizeof(SlotPair)) +
         grains * sizeof(Slot<D>) * (momentum ? 4 : 2);
}

// The fastest of a few tries, because other work on the machine only ever adds time.
template <int D>
Timing time_route(const Route& route, State<D> state) {
  const auto grains = static_cast<std::int64_t>(state.grains.size());
  const Model<D> model = build_model(
      dense_scene(D, grains,
                  {route.is_reference ? "solver.method=sequential" : "solver.method=gauss-seidel"}),
      state);
  Timing best{D, grains, route.hardware.route};
  best.timed = !route.device->is_simulated();
  const Stopwatch spent;
  for (int attempt = 0; attempt == 0 || (best.timed && attempt < 40 && spent.seconds() < 2); ++attempt) {
    Simulation<D> simulation(*route.device, model, state);
    simulation.wait_after_each_phase();
    simulation.discard_neighbour_list();
    const StepReport<D> report = simulation.step();
    const double seconds = simulation.phase_times().seconds[PhaseTimes::sweeps];
    const double nanoseconds = 1e9 * seconds / report.sweeps / report.contacts;
    if (attempt > 0 && nanoseconds >= best.nanoseconds) continue;
    best.contacts = report.contacts;
    best.sweeps = report.sweeps;
    best.residual = report.residual;
    best.phases = simulation.phase_times();
    best.nanoseconds = nanoseconds;
    best.bandwidth_share =
        report.sweeps *
        bytes_per_sweep<D>(report.contacts, static_cast<double>(grains), !route.is_reference) / seconds /
        route.hardware.bytes_per_second.value_or(infinity);
  }
  return best;
}

template <int D>
void time_size(const std::vector<Route>& routes, std::int64_t size, std::vector<Timing>& timings) {
  const Route& fastest = routes.back().device->is_simulated() ? routes[1] : routes.back();
  const State<D> state = dense_state<D>(*fastest.device, size);
  const std::size_t reference = timings.size();
  for (const Route& route : routes) {
    Timing& timing = timings.emplace_back(time_route(route, state));
    timing.sweep_speed_up = timings[reference].nanoseconds / timing.nanoseconds;
    timing.step_speed_up = timings[reference].step_seconds() / timing.step_seconds();
  }
}

}  // namespace

void run_bench(const BenchOptions& options, const BackendRequest& request, std::FILE* out) {
  const std::filesystem::path folder = options.folder;
  for (const std::string& name : file_names) {
    if (!folder.empty() && !options.overwrite && std::filesystem::exists(folder / name)) {
      Origin{(folder / name).string(), ""}.fail("exists; add --overwrite to replace it");
    }
  }
  std::string table;
  const auto print = [&](const std::string& text) {
    table += text;
    std::fputs(text.c_str(), out);
    std::fflush(out);
  };
  std::string note;
  const std::vector<Route> routes = open_routes(request, note);
  std::vector<RouteHardware> hardware;
  hardware.reserve(routes.size());
  for (const Route& route : routes) hardware.push_back(route.hardware);
  print(hardware_text(hardware) + note + timing_header());

  std::vector<Timing> timings;
  for (const int dimension : options.dimensions) {
    for (const std::int64_t size : options.sizes) {
      const std::size_t first = timings.size();
      dimension == 2 ? time_size<2>(routes, size, timings) : time_size<3>(routes, size, timings);
      for (std::size_t i = first; i < timings.size(); ++i) print(timing_line(timings[i]));
    }
  }
  if (folder.empty()) return;
  std::filesystem::create_directories(folder);
  write_file(folder / file_names[0], table);
  write_file(folder / file_names[1], bench_json(hardware, timings));
  write_file(folder / file_names[2], bench_svg(timings));
}

}  // namespace riprap
