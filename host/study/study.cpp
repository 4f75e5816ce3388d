#include "host/study/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/files/files.hpp"
#include "host/files/hdf5_file.hpp"
#include "host/import/scene_file.hpp"
#include "host/study/jobs.hpp"
#include "host/study/table.hpp"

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
    const bool asks_for_gpu = options_.backend.backend == Backend::cuda || options_.backend.gpu;
    const std::unique_ptr<Jobs> jobs =
        asks_for_gpu && hdf5_takes_threads() ? jobs_on_gpus(options_, scenes_) : jobs_in_processes(options_);
    scenes_.clear();
    const OutputFolder lock(options_.folder, options_.use);
    if (communicator().leads() && options_.use == FolderUse::overwrite) remove_earlier_cases();
    if (communicator().leads()) write_file(options_.folder / "cases.txt", listing());
    communicator().meet();
    for (std::size_t k = communicator().rank; k < cases_.size(); k += communicator().size) {
      Case& next = cases_[k];
      while (jobs->running() >= jobs->room()) note_end(jobs->wait_for_one());
      if (options_.is_interrupted()) break;
      if (next.error.empty()) {
        jobs->start(next, all_overrides(next.overrides), use_of(next));
      } else {
        tell(next);
      }
    }
    while (jobs->running() > 0) note_end(jobs->wait_for_one());

    const bool stopped = communicator().most(options_.is_interrupted() ? 1 : 0) != 0;
    int failed = 0;
    for (std::size_t k = 0; k < cases_.size(); ++k) {
      cases_[k].error =
          communicator().for_leader(k % communicator().size == communicator().rank ? cases_[k].error : "");
      failed += cases_[k].error.empty() ? 0 : 1;
    }
    if (communicator().leads()) {
      write_sweep_results(options_.folder, title_, variations_, cases_);
      const std::string end =
          failed > 0 ? fmt::format("{} of {} cases failed.", failed, cases_.size()) : "Done.";
      fmt::print(messages_, "{} Open {}\n", stopped ? "Interrupted; add --resume to continue." : end,
                 (options_.folder / "report.html").string());
    }
    failed = communicator().total(failed);
    return stopped ? SweepEnd::interrupted : (failed == 0 ? SweepEnd::done : SweepEnd::some_failed);
  }

 private:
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
        const Scene& scene = scenes_.emplace_back(read_scene(options_.scene, all_overrides(base.overrides)));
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

  // A finished case is resumed too: it returns at once, unless the scene has since changed or grown longer.
  [[nodiscard]] FolderUse use_of(const Case& c) const {
    return fs::exists(options_.folder / c.name / "checkpoint.h5") ? FolderUse::resume : FolderUse::overwrite;
  }

  void note_end(const Jobs::Ending& ending) {
    Case& c = *ending.own;
    if (ending.said.empty()) fs::remove(options_.log_of(c.name));
    if (!ending.is_done && options_.is_interrupted()) return;
    if (!ending.is_done) c.error = ending.said.empty() ? "it was killed or stopped" : ending.said;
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
  std::vector<Scene> scenes_;  // until the jobs have seen them
  std::size_t ended_ = 0;
};

}  // namespace

SweepEnd run_sweep(const SweepOptions& options, std::FILE* messages) {
  return Sweep(options, messages).run();
}

}  // namespace riprap
