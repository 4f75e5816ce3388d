#include "host/cli/command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "host/bench/bench.hpp"
#include "host/cli/solve_command.hpp"
#include "host/cli/starter.hpp"
#include "host/convert/convert.hpp"
#include "host/import/scene_file.hpp"
#include "host/processes/communicator.hpp"
#include "host/run/check.hpp"
#include "host/run/run.hpp"
#include "host/selftest/selftest.hpp"
#include "host/study/study.hpp"
#include "host/util/machine.hpp"
#include "kernels/core/config.hpp"

namespace riprap {

namespace {

std::atomic<bool> interrupt{false};

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupt = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A file size limit becomes an error from write, and a closed pipe only loses messages.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

struct SceneArguments {
  std::string path;
  std::vector<std::string> overrides;

  void add_to(CLI::App& command) {
    command.add_option("SCENE", path, "The scene file")->required();
    add_overrides_to(command);
  }

  CLI::Option* add_overrides_to(CLI::App& command) {
    return command.add_option("--set", overrides, "Change a value of the scene; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  [[nodiscard]] Scene read() const { return read_scene(path, overrides); }
};

struct BackendArguments {
  std::string backend = "auto";
  std::string instructions;
  int gpu = -1;
  int threads = 0;

  void add_to(CLI::App& command) {
    command
        .add_option("--backend", backend,
                    "Where to run; auto takes a GPU if there is one and the sample is large enough")
        ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
    command
        .add_option("--threads", threads,
                    "The most CPU threads; default: all cores. Fewer are used when faster")
        ->check(CLI::Range(1, 4096));
    command.add_option("--instructions", instructions, "CPU instruction set; default: the widest")
        ->check(CLI::IsMember({"baseline", "avx2", "avx512"}));
    command.add_option("--device", gpu, "Which GPU, from 0")->check(CLI::Range(0, 1023));
  }

  [[nodiscard]] std::vector<std::string> words_for_runs() const {
    std::vector<std::string> words{"--backend", backend};
    if (threads > 0) words.insert(words.end(), {"--threads", std::to_string(threads)});
    if (!instructions.empty()) words.insert(words.end(), {"--instructions", instructions});
    if (gpu >= 0) words.insert(words.end(), {"--device", std::to_string(gpu)});
    return words;
  }

  [[nodiscard]] BackendRequest request() const {
    BackendRequest wanted{std::nullopt, cpu_options(threads), gpu >= 0 ? std::optional(gpu) : std::nullopt};
    if (backend != "auto") wanted.backend = backend == "cuda" ? Backend::cuda : Backend::cpu;
    if (backend == "cpu" && wanted.gpu)
      throw InputError("--device picks a GPU, and does not go with --backend cpu");
    if (instructions.empty()) return wanted;
    for (const cpu::InstructionSet set : cpu::available_instruction_sets()) {
      wanted.cpu.instructions = set;
      if (name_of(set) == instructions) return wanted;
    }
    throw InputError("--instructions: this processor cannot run " + instructions);
  }
};

struct FolderArguments {
  std::string folder;
  bool resume = false;
  bool overwrite = false;

  void add_to(CLI::App& command) {
    command.add_option("--out", folder, "The output folder; default: out/ and the scene's name")
        ->type_name("DIR");
    command.add_flag("--overwrite", overwrite, "Replace what was written to DIR")
        ->excludes(command.add_flag("--resume", resume, "Continue from the checkpoint in DIR"));
  }

  [[nodiscard]] std::filesystem::path path_for(const std::filesystem::path& scene,
                                               const std::string& suffix = "") const {
    return folder.empty() ? "out/" + scene.stem().string() + suffix : folder;
  }
  [[nodiscard]] FolderUse use() const {
    return resume ? FolderUse::resume : overwrite ? FolderUse::overwrite : FolderUse::create;
  }
};

struct RunCommand {
  SceneArguments scene;
  BackendArguments backend;
  FolderArguments folder;
  bool quiet = false;
  std::vector<std::int64_t> exported_steps;

  void add_to(CLI::App& command) {
    scene.add_to(command);
    folder.add_to(command);
    backend.add_to(command);
    command.footer(
        "Examples:\n  riprap run box.toml --set contacts.default.friction=0.5 --out out/rough\n  riprap run "
        "box.toml --set stages.press.duration=1 --resume");
    command.add_flag("--quiet", quiet, "Print errors only");
    command
        .add_option("--export-step", exported_steps,
                    "Also write these steps as problems for `solve`, DIR/step_N; the first is 1")
        ->type_name("N,...")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(CLI::PositiveNumber);
  }

  [[nodiscard]] ExitCode run() const {
    const RunOptions options{folder.path_for(scene.path),
                             folder.use(),
                             backend.request(),
                             quiet || !communicator().leads() ? nullptr : stderr,
                             &interrupt,
                             exported_steps};
    if (const std::string warning = binding_warning(backend.threads);
        !warning.empty() && options.messages != nullptr)
      fmt::print(options.messages, "warning: {}\n", warning);
    catch_signals();
    return run_scene(scene.read(), options) == RunEnd::done ? exit_done : exit_interrupted;
  }
};

struct SweepCommand {
  SceneArguments scene;
  BackendArguments backend;
  FolderArguments folder;
  SweepOptions options;

  void add_to(CLI::App& command) {
    scene.add_to(command);
    command.add_option("--vary", options.variations, "A key and its values; several give every combination")
        ->type_name("KEY=A,B,C")
        ->allow_extra_args(false);
    command.add_option("--seeds", options.seeds, "Runs of each case, with consecutive seeds")
        ->check(CLI::Range(1, 10'000));
    command.footer(
        "Example:\n  riprap sweep box.toml --vary contacts.default.friction=0.1,0.3,0.5 --seeds 3");
    command
        .add_option("--jobs", options.jobs,
                    "Runs at once; default: one for each core, or what fills the GPUs")
        ->check(CLI::Range(1, 4096));
    folder.add_to(command);
    backend.add_to(command);
  }

  [[nodiscard]] ExitCode run() {
    options.backend = backend.request();
    options.scene = scene.path;
    options.overrides = scene.overrides;
    options.folder = folder.path_for(scene.path, "-sweep");
    options.use = folder.use();
    options.run_arguments = backend.words_for_runs();
    options.interrupt = &interrupt;
    catch_signals();
    const SweepEnd end = run_sweep(options, stderr);
    return end == SweepEnd::done ? exit_done : end == SweepEnd::interrupted ? exit_interrupted : exit_failed;
  }
};

struct SolveCommand {
  SolveOptions options;

  void add_to(CLI::App& command) {
    command.add_option("PROBLEM", options.problem, "An FCLIB file, or an LCP as text")->required();
    command.add_option("--method", options.method, "For an LCP; default: lemke")
        ->check(CLI::IsMember({"lemke", "active-set"}));
    command.add_option("--tolerance", options.tolerance, "On |e| / max(|q|, |r|, |u|); default: 1e-4");
    command.add_option("--out", options.out, "Where to write the reactions, one value a line")
        ->type_name("FILE");
    command.add_flag("--overwrite", options.overwrite, "Replace that file");
    command.add_flag("--guess", options.from_guess, "Start from the file's first guess, not from zero");
    command.add_option("--max-seconds", options.most_seconds, "When to give up; default: 60")
        ->check(CLI::PositiveNumber);
  }

  [[nodiscard]] ExitCode run() const {
    catch_signals();
    return run_solve(options, interrupt, stdout) ? exit_done : exit_interrupted;
  }
};

struct ConvertCommand {
  std::string from;
  std::string to;
  ConvertOptions options;

  void add_to(CLI::App& command) {
    command
        .add_option(
            "IN", from,
            "A CSV file, a LAMMPS data or dump file, a YADE list, a DATBOX folder, a scene or a run's folder")
        ->required();
    command.add_option("OUT", to, "A .csv, .toml, .data or .dump file")->required();
    command.add_option("--dimension", options.dimension, "2 or 3; default: that of IN");
    command.add_option("--density", options.density, "For a .toml or .data file, where IN has none");
    command.add_flag("--overwrite", options.overwrite, "Replace OUT");
    command.footer(
        "Examples:\n  riprap convert packing.data grains.csv\n  riprap convert DATBOX box.toml\n  riprap "
        "convert out/biaxial packing.data");
  }

  void run() {
    options.from = from;
    options.to = to;
    for (const std::string& note : convert_file(options)) std::fprintf(stderr, "note: %s\n", note.c_str());
    std::printf("Wrote %s\n", to.c_str());
  }
};

struct NewCommand {
  std::string name;
  bool overwrite = false;

  void add_to(CLI::App& command) {
    command.add_option("NAME", name, "The scene is written to NAME.toml")->required();
    command.add_flag("--overwrite", overwrite, "Replace that file");
  }

  void run() const {
    std::printf("Wrote %s. Edit it, then give it to `riprap run`.\n",
                write_starter_scene(name, overwrite).c_str());
  }
};

struct BenchCommand {
  SceneArguments scene;
  BackendArguments backend;
  BenchOptions options;

  void add_to(CLI::App& command) {
    CLI::Option* own = command.add_option("SCENE", scene.path, "A scene to time in place of the studies");
    scene.add_overrides_to(command)->needs(own);
    command.add_option("--studies", options.studies, "Separated by commas; default: all")
        ->delimiter(',')
        ->check(CLI::IsMember(bench_study_names()))
        ->excludes(own);
    command.add_option("--sizes", options.sizes, "Numbers of grains, separated by commas")
        ->delimiter(',')
        ->check(CLI::Range(100, 100'000'000))
        ->excludes(own);
    command.add_option("--dimension", options.dimensions, "2 or 3; default: both")
        ->delimiter(',')
        ->check(CLI::Range(2, 3))
        ->excludes(own);
    command
        .add_option("--max-seconds", options.rules.most_seconds,
                    "When to cut the first route through a scene short; default: 120")
        ->check(CLI::Range(1e-3, 1e6));
    command
        .add_option("--out", options.folder, "Where to write bench.html, bench.json, bench.svg and bench.txt")
        ->type_name("DIR");
    command.add_flag("--overwrite", options.overwrite, "Replace those files");
    backend.add_to(command);
    command.footer("Examples:\n  riprap bench --out out/bench\n  riprap bench box.toml --max-seconds 30");
  }

  [[nodiscard]] ExitCode run(const std::vector<std::string>& words) {
    if (!scene.path.empty()) options.scene = scene.read();
    options.command = fmt::format("riprap {}", fmt::join(words, " "));
    options.rules.interrupt = &interrupt;
    catch_signals();
    const BenchEnd end = run_bench(options, backend.request(), stdout);
    return end == BenchEnd::done ? exit_done : end == BenchEnd::interrupted ? exit_interrupted : exit_failed;
  }
};

ExitCode parse_and_run(int argc, const char* const* argv) {
  CLI::App app("Non-smooth contact dynamics of grains, on CPUs and GPUs.", "riprap");
  app.set_version_flag("--version", std::string("riprap ") + version);
  app.require_subcommand(1);
  ExitCode code = exit_done;

  RunCommand run;
  run.add_to(*app.add_subcommand("run", "Run a scene")->callback([&] { code = run.run(); }));
  SweepCommand sweep;
  sweep.add_to(*app.add_subcommand("sweep", "Run a scene over a range of values")->callback([&] {
    code = sweep.run();
  }));
  SceneArguments check;
  check.add_to(*app.add_subcommand("check", "Check a scene without running it")->callback([&] {
    std::fputs(check_scene(check.read()).c_str(), stdout);
  }));
  SolveCommand solve;
  solve.add_to(
      *app.add_subcommand("solve", "Solve a frictional contact problem or an LCP from a file")->callback([&] {
        code = solve.run();
      }));
  ConvertCommand convert;
  convert.add_to(
      *app.add_subcommand("convert", "Convert grains from or to another code's files")->callback([&] {
        convert.run();
      }));
  NewCommand starter;
  starter.add_to(*app.add_subcommand("new", "Write a scene to start from")->callback([&] { starter.run(); }));
  BenchCommand bench;
  bench.add_to(
      *app.add_subcommand("bench", "Time the studies, or a scene, on the CPU and the GPU")->callback([&] {
        code = bench.run({argv + 1, argv + argc});
      }));

  BackendArguments selftest;
  selftest.add_to(*app.add_subcommand("selftest", "Check this machine's GPU against its CPU")->callback([&] {
    code = run_selftest(selftest.request(), stdout) ? exit_done : exit_failed;
  }));

  app.footer("Examples:\n  riprap new box\n  riprap run box.toml\n  riprap run --help");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (!communicator().leads()) return error.get_exit_code() == 0 ? exit_done : exit_bad_input;
    return app.exit(error) == 0 ? exit_done : exit_bad_input;
  }
  return code;
}

}  // namespace

ExitCode run_command_line(int argc, const char* const* argv, Communicator& launched) {
  // Other commands are left to the first process.
  const std::string command = argc > 1 ? argv[1] : "";
  Communicator alone;
  const CommunicatorScope scope(command == "run" || command == "sweep" ? launched : alone);
  if (communicator().is_alone() && !launched.leads()) return exit_done;
  const auto fail = [](const char* message, ExitCode code) {
    communicator().fail(message, code);
    return code;
  };
  try {
    return parse_and_run(argc, argv);
  } catch (const InputError& error) {
    return fail(error.what(), exit_bad_input);
  } catch (const std::bad_alloc&) {
    // Unwinding has freed enough to say more.
    const std::string message = fmt::format(
        "out of memory: this process may use {:.3g} GB. If a run has left a checkpoint, "
        "--resume goes on from it with more.",
        usable_memory_bytes() / 1e9);
    return fail(message.c_str(), exit_failed);
  } catch (const std::exception& error) {
    return fail(error.what(), exit_failed);
  }
}

}  // namespace riprap
