#include "host/bench/bench.hpp"

#include <fmt/format.h>

#include <set>

#include "host/bench/bench_report.hpp"
#include "host/bench/dense_sample.hpp"
#include "host/bench/studies.hpp"
#include "host/files/files.hpp"
#include "host/util/machine.hpp"
#include "kernels/core/copy.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

const std::array<std::string, 4> file_names{"bench.txt", "bench.json", "bench.svg", "bench.html"};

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

std::vector<Route> open_routes(const BackendRequest& request, const Scene& scene, std::string& without_gpu) {
  std::vector<Route> routes;
  const auto add = [&](const std::string& name, std::unique_ptr<Device> device) {
    const std::string where = device->backend() == Backend::cpu ? processor_name() + ", " : "";
    const std::optional<double> rate =
        device->is_simulated() ? std::nullopt : std::optional(copy_rate(*device));
    routes.push_back({{name, where + device->description(), rate}, nullptr, routes.empty()});
    routes.back().device = std::move(device);
  };
  ChosenBackend gpu = choose_backend(request, scene);
  add("scalar reference", std::make_unique<cpu::CpuDevice>(cpu::Options{1, cpu::InstructionSet::baseline}));
  add("tuned, 1 thread", std::make_unique<cpu::CpuDevice>(cpu::Options{1, request.cpu.instructions}));
  if (request.cpu.threads > 1) {
    add(fmt::format("tuned, {} threads", request.cpu.threads), std::make_unique<cpu::CpuDevice>(request.cpu));
  }
  if (gpu.device->backend() == Backend::cuda) add("cuda", std::move(gpu.device));
  without_gpu = gpu.reason;
  return routes;
}

// A GPU is set beside the whole processor. Without one, that is set beside one of its threads.
std::vector<Runner> runners_of(const std::vector<Route>& routes) {
  std::vector<Runner> runners;
  for (std::size_t k = std::max<std::size_t>(routes.size() - 2, 1); k < routes.size(); ++k)
    runners.push_back({routes[k].hardware.route, routes[k].device.get()});
  return runners;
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

class Bench {
 public:
  Bench(const BenchOptions& options, const BackendRequest& request, std::FILE* out)
      : options_(options),
        out_(out),
        routes_(open_routes(request, options.scene.value_or(dense_scene(2, 100)), results_.without_gpu)) {
    results_.command = options.command;
    for (const Route& route : routes_) results_.hardware.push_back(route.hardware);
    print(hardware_text(results_.hardware));
    if (!results_.without_gpu.empty())
      print(fmt::format("{:<18}not run: {}\n", "cuda", results_.without_gpu));
  }

  BenchEnd run() {
    if (options_.scene) race(options_.scene->path.stem().string(), *options_.scene);
    for (const BenchStudy& study : bench_studies()) {
      if (!is_wanted(study.name) || std::ranges::count(options_.dimensions, study.dimension) == 0) continue;
      std::set<std::string> done;
      for (const std::int64_t size : options_.sizes) {
        const Scene scene = study.scene_of(size);
        if (done.insert(scene.resolved_text).second) race(study.name, scene);
      }
    }
    if (is_wanted("step")) time_steps();
    results_.is_finished = !options_.rules.is_interrupted();
    if (results_.is_finished && results_.races.empty() && results_.timings.empty())
      throw InputError("--studies: none of those has the dimension that --dimension gives");
    write_files();
    if (!results_.is_finished) {
      print(fmt::format("\n{}\n", unfinished_notice));
      return BenchEnd::interrupted;
    }
    const bool agree = std::ranges::all_of(results_.races, [](const Race& race) {
      return race.agrees(race.finishes.back()) || !race.finishes.back().failure.empty();
    });
    return agree ? BenchEnd::done : BenchEnd::bits_differ;
  }

 private:
  [[nodiscard]] bool is_wanted(const std::string& study) const {
    return !options_.scene && (options_.studies.empty() || std::ranges::count(options_.studies, study) > 0);
  }

  void race(const std::string& study, const Scene& scene) {
    if (options_.rules.is_interrupted()) return;
    Race run = run_race(study, scene, runners_of(routes_), options_.rules);
    if (options_.rules.is_interrupted()) return;
    results_.races.push_back(std::move(run));
    print((results_.races.size() == 1 ? race_header() : "") + race_lines(results_.races.back()));
    write_files();
  }

  void time_steps() {
    print(timing_header());
    std::vector<Timing>& timings = results_.timings;
    for (const int dimension : options_.dimensions) {
      for (const std::int64_t size : options_.sizes) {
        if (options_.rules.is_interrupted()) return;
        const std::size_t first = timings.size();
        dimension == 2 ? time_size<2>(routes_, size, timings) : time_size<3>(routes_, size, timings);
        for (std::size_t i = first; i < timings.size(); ++i) print(timing_line(timings[i]));
        write_files();
      }
    }
  }

  void print(const std::string& text) {
    text_ += text;
    std::fputs(text.c_str(), out_);
    std::fflush(out_);
  }

  // After each size, so that a bench that is stopped keeps what it has.
  void write_files() const {
    const std::filesystem::path folder = options_.folder;
    if (folder.empty()) return;
    write_file(folder / file_names[0],
               text_ + (results_.is_finished ? "" : fmt::format("\n{}\n", unfinished_notice)));
    write_file(folder / file_names[1], bench_json(results_));
    if (!results_.timings.empty()) write_file(folder / file_names[2], bench_svg(results_.timings));
    if (results_.timings.empty()) std::filesystem::remove(folder / file_names[2]);
    write_file(folder / file_names[3], bench_html(results_));
  }

  const BenchOptions& options_;
  std::FILE* out_;
  BenchResults results_;
  std::vector<Route> routes_;
  std::string text_;
};

}  // namespace

std::vector<std::string> bench_study_names() {
  std::vector<std::string> names;
  for (const BenchStudy& study : bench_studies()) names.push_back(study.name);
  names.emplace_back("step");
  return names;
}

BenchEnd run_bench(const BenchOptions& options, const BackendRequest& request, std::FILE* out) {
  for (const std::string& name : file_names) {
    const std::filesystem::path file = std::filesystem::path(options.folder) / name;
    if (!options.folder.empty() && !options.overwrite && std::filesystem::exists(file))
      Origin{file.string(), ""}.fail("exists; add --overwrite to replace it");
  }
  std::error_code error;
  if (!options.folder.empty()) std::filesystem::create_directories(options.folder, error);
  if (error) Origin{options.folder, ""}.fail("cannot create the folder: " + error.message());
  return Bench(options, request, out).run();
}

}  // namespace riprap
