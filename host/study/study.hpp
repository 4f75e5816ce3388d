// `riprap sweep`: each case is a `riprap run` in a process and a folder of its own, so one that fails or
// crashes takes no other with it.
#pragma once

#include "host/run/run.hpp"

namespace riprap {

struct SweepOptions {
  std::filesystem::path scene;
  std::vector<std::string> overrides;
  std::vector<std::string> variations;  // KEY=A,B,C
  int seeds = 1;
  int jobs = threads_of_this_process();
  std::filesystem::path folder;
  FolderUse use = FolderUse::create;
  std::filesystem::path program = "/proc/self/exe";
  std::vector<std::string> run_arguments;
  const std::atomic<bool>* interrupt = nullptr;
};

enum class SweepEnd { done, some_failed, interrupted };

SweepEnd run_sweep(const SweepOptions& options, std::FILE* messages);

}  // namespace riprap
