#include "host/study/study.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "host/files/files.hpp"
#include "host/import/scene_file.hpp"
#include "host/study/table.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

namespace fs = std::filesystem;

class Sweep {
 public:
  Sweep(const SweepOptions& options, std::FILE* messages) : options_(options), messages_(messages) {
    for (const std::string& text : options.variations) variations_.push_back(parse_variation(text));
    list_cases();
  }

  SweepEnd run() {
    check_folder();
    const OutputFolder lock(options_.folder, options_.use);
    if (communicator().leads() && options_.use == FolderUse::overwrite) remove_earlier_cases();
    if (communicator().leads()) write_file(options_.folder / "cases.txt", listing());
    communicator().meet();
    setenv("RIPRAP_ALONE", "1", 1);
    // A ceiling, not --threads, so that a case may still take fewer on a busy machine.
    setenv("OMP_NUM_THREADS", std::to_string(std::max(1, threads_of_this_process() / options_.jobs)).c_str(),
           1);
    for (std::size_t k = communicator().rank; k < cases_.size(); k += communicator().size) {
      Case& next = cases_[k];
      while (std::ssize(running_) >= options_.jobs) wait_for_one();
      if (interrupted()) break;
      if (next.error.empty()) {
        start(next);
      } else {
        tell(next);
      }
    }
    while (!running_.empty()) wait_for_one();

    const bool stopped = communicator().most(interrupted() ? 1 : 0) != 0;
    int failed = 0;
    for (std::size_t k = 0; k < cases_.size(); ++k) {
      cases_[k].error =
          communicator().for_leader(k % communicator().size == communicator().rank ? cases_[k].error : "");
      failed += cases_[k].error.empty() ? 0 : 1;
    }
    if (communicator().leads()) {
      write_sweep_results(options_.folder, title_, variations_, cases_);
      fmt::print(messages_, "{} Open {}\n", stopped ? "Interrupted; add --resume to continue." : "Done.",
                 (options_.folder / "report.html").string());
    }
    failed = communicator().total(failed);
    return stopped ? SweepEnd::interrupted : (failed == 0 ? SweepEnd::done : SweepEnd::some_failed);
  }

 private:
  struct Running {
    Case* own;
    int job;
  };

  [[nodiscard]] bool interrupted() const {
    return options_.interrupt != nullptr && options_.interrupt->load();
  }

  [[nodiscard]] std::vector<std::string> all_overrides(const std::vector<std::string>& own) const {
    std::vector<std::string> all = options_.overrides;
    all.insert(all.end(), own.begin(), own.end());
    return all;
  }

  // A value that the scene refuses fails its own cases; if it refuses all, the mistake is the sweep's.
  void list_cases() {
    const std::vector<std::vector<std::string>> points = combinations_of(variations_);
    for (std::size_t point = 0; point < points.size(); ++point) {
      Case base{point, "", {}};
      for (std::size_t v = 0; v < variations_.size(); ++v)
        base.overrides.push_back(variations_[v].key + "=" + points[point][v]);
      std::uint64_t seed = 0;
      try {
        const Scene scene = read_scene(options_.scene, all_overrides(base.overrides));
        seed = static_cast<std::uint64_t>(scene.seed);
        title_ = scene.title;
        inputs_ = inputs_of(scene);
      } catch (const InputError& error) {
        base.error = error.what();
      }
      for (int k = 0; k < options_.seeds; ++k) {
        Case& added = cases_.emplace_back(base);
        added.name = fmt::format("case-{:04}-{}", point + 1, k + 1);
        if (k > 0) added.overrides.push_back(fmt::format("seed={}", seed + static_cast<std::uint64_t>(k)));
      }
    }
    if (inputs_.empty()) throw InputError(cases_.front().error);
  }

  [[nodiscard]] std::string listing() const {
    std::string text;
    for (const Case& c : cases_) text += fmt::format("{}: {}\n", c.name, fmt::join(c.overrides, " "));
    return text;
  }

  void check_folder() const {
    if (options_.use != FolderUse::resume) return OutputFolder::check(options_.folder, options_.use, inputs_);
    const Origin origin{options_.folder.string(), ""};
    if (read_bytes(options_.folder / "cases.txt", origin) != listing()) {
      origin.fail("holds other cases; to resume, repeat the --vary and --seeds that cases.txt shows");
    }
  }

  void remove_earlier_cases() const {
    Communicator alone;
    const CommunicatorScope scope(alone);
    for (const fs::directory_entry& entry : fs::directory_iterator(options_.folder)) {
      if (!entry.is_directory() || !entry.path().filename().string().starts_with("case-")) continue;
      OutputFolder::check(entry.path(), FolderUse::overwrite, inputs_);
      const OutputFolder emptied(entry.path(), FolderUse::overwrite);
    }
  }

  [[nodiscard]] fs::path log_of(const Case& c) const { return options_.folder / (c.name + ".log"); }

  // A finished case is resumed too: it returns at once, unless the scene has since changed or grown longer.
  void start(Case& c) {
    const fs::path folder = options_.folder / c.name;
    std::vector<std::string> words{"riprap",
                                   "run",
                                   options_.scene.string(),
                                   "--out",
                                   folder.string(),
                                   "--quiet",
                                   fs::exists(folder / "checkpoint.h5") ? "--resume" : "--overwrite"};
    words.insert(words.end(), options_.run_arguments.begin(), options_.run_arguments.end());
    for (const std::string& assignment : all_overrides(c.overrides))
      words.insert(words.end(), {"--set", assignment});
    std::vector<char*> argv(words.size() + 1);
    std::transform(words.begin(), words.end(), argv.begin(), [](std::string& word) { return word.data(); });
    const fs::path log = log_of(c);
    int job = 0;
    while (std::ranges::any_of(running_, [&](const auto& other) { return other.second.job == job; })) ++job;
    setenv(gpu_turn_variable,
           std::to_string(static_cast<int>(communicator().rank_on_machine) * options_.jobs + job).c_str(), 1);

    const pid_t process = fork();
    if (process < 0) throw RunError("cannot start another process");
    if (process == 0) {
      // If the sweep is killed, its runs save themselves and stop.
      prctl(PR_SET_PDEATHSIG, SIGTERM);
      dup2(open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), STDERR_FILENO);
      execv(options_.program.c_str(), argv.data());
      _exit(127);
    }
    running_[process] = {&c, job};
  }

  void wait_for_one() {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      for (const auto& [process, running] : running_) {
        int status = 0;
        if (interrupted()) kill(process, SIGINT);
        if (waitpid(process, &status, WNOHANG) != process) continue;
        return note_end(*running_.extract(process).mapped().own, status);
      }
    }
  }

  void note_end(Case& c, int status) {
    const std::string said(trimmed(read_bytes(log_of(c), {})));
    if (said.empty()) fs::remove(log_of(c));
    if (status != 0 && interrupted()) return;
    if (status != 0) c.error = said.empty() ? "it was killed or stopped" : said;
    tell(c);
  }

  void tell(const Case& c) {
    fmt::print(messages_, "[{}/{}] {} {}: {}\n",
               communicator().is_alone() ? ++ended_ : static_cast<std::size_t>(&c - cases_.data()) + 1,
               cases_.size(), c.name, fmt::join(c.overrides, " "),
               c.error.empty() ? "done" : "failed: " + c.error);
  }

  const SweepOptions& options_;
  std::FILE* messages_;
  std::vector<Variation> variations_;
  std::vector<Case> cases_;
  std::string title_;
  std::vector<fs::path> inputs_;
  std::map<pid_t, Running> running_;
  std::size_t ended_ = 0;
};

}  // namespace

SweepEnd run_sweep(const SweepOptions& options, std::FILE* messages) {
  return Sweep(options, messages).run();
}

}  // namespace riprap
