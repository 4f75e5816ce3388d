// Runs the cases of a sweep side by side.
#pragma once

#include <memory>

#include "host/study/cases.hpp"
#include "host/study/study.hpp"

namespace riprap {

class Jobs {
 public:
  struct Ending {
    Case* own;
    bool is_done;
    std::string said;  // its errors
  };

  Jobs() = default;
  Jobs(const Jobs&) = delete;
  Jobs& operator=(const Jobs&) = delete;
  virtual ~Jobs() = default;

  [[nodiscard]] virtual int room() const = 0;
  [[nodiscard]] virtual int running() const = 0;
  virtual void start(Case& own, const std::vector<std::string>& overrides, FolderUse use) = 0;
  virtual Ending wait_for_one() = 0;
};

// Each case is a `riprap run`, so one that crashes takes no other with it.
std::unique_ptr<Jobs> jobs_in_processes(const SweepOptions& options);

// Processes only take turns on a GPU. So here each case is a thread with a stream of its own, and their
// kernels run at once. The largest case sets how many; every GPU is tried first.
std::unique_ptr<Jobs> jobs_on_gpus(const SweepOptions& options, const std::vector<Scene>& scenes);

}  // namespace riprap
