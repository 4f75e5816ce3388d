#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <thread>

#include "host/files/files.hpp"
#include "host/study/jobs.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

class ProcessJobs final : public Jobs {
 public:
  explicit ProcessJobs(const SweepOptions& options)
      : options_(options), room_(options.jobs.value_or(threads_of_this_process())) {
    setenv("RIPRAP_ALONE", "1", 1);
    // A ceiling, not --threads, so that a case may still take fewer on a busy machine.
    setenv("OMP_NUM_THREADS", std::to_string(std::max(1, threads_of_this_process() / room_)).c_str(), 1);
  }

  [[nodiscard]] int room() const override { return room_; }
  [[nodiscard]] int running() const override { return static_cast<int>(running_.size()); }

  void start(Case& own, const std::vector<std::string>& overrides, FolderUse use) override {
    std::vector<std::string> words{"riprap",
                                   "run",
                                   options_.scene.string(),
                                   "--out",
                                   (options_.folder / own.name).string(),
                                   "--quiet",
                                   use == FolderUse::resume ? "--resume" : "--overwrite"};
    words.insert(words.end(), options_.run_arguments.begin(), options_.run_arguments.end());
    for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
    std::vector<char*> argv(words.size() + 1);
    std::transform(words.begin(), words.end(), argv.begin(), [](std::string& word) { return word.data(); });
    const std::filesystem::path log = options_.log_of(own.name);
    int job = 0;
    while (std::ranges::any_of(running_, [&](const auto& other) { return other.second.job == job; })) ++job;
    setenv(gpu_turn_variable,
           std::to_string(static_cast<int>(communicator().rank_on_machine) * room_ + job).c_str(), 1);

    const pid_t process = fork();
    if (process < 0) throw RunError("cannot start another process");
    if (process == 0) {
      // If the sweep is killed, its runs save themselves and stop.
      prctl(PR_SET_PDEATHSIG, SIGTERM);
      dup2(open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), STDERR_FILENO);
      execv(options_.program.c_str(), argv.data());
      _exit(127);
    }
    running_[process] = {&own, job};
  }

  Ending wait_for_one() override {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      for (const auto& [process, running] : running_) {
        int status = 0;
        if (options_.is_interrupted()) kill(process, SIGINT);
        if (waitpid(process, &status, WNOHANG) != process) continue;
        Case* own = running_.extract(process).mapped().own;
        return {own, status == 0, std::string(trimmed(read_bytes(options_.log_of(own->name), {})))};
      }
    }
  }

 private:
  struct Running {
    Case* own;
    int job;
  };

  const SweepOptions& options_;
  int room_;
  std::map<pid_t, Running> running_;
};

}  // namespace

std::unique_ptr<Jobs> jobs_in_processes(const SweepOptions& options) {
  return std::make_unique<ProcessJobs>(options);
}

}  // namespace riprap
