// `riprap sweep`: each case is a run in a folder of its own.
#pragma once

#include "host/run/run.hpp"

namespace riprap {

struct SweepOptions {
  std::filesystem::path scene;
  std::vector<std::string> overrides;
  std::vector<std::string> variations;  // KEY=A,B,C
  int seeds = 1;
  std::optional<int> jobs;
  std::filesystem::path folder;
  FolderUse use = FolderUse::create;
  std::filesystem::path program = "/proc/self/exe";
  BackendRequest backend;
  std::vector<std::string> run_arguments;  // that ask for it
  const std::atomic<bool>* interrupt = nullptr;

  [[nodiscard]] bool is_interrupted() const { return interrupt != nullptr && interrupt->load(); }
  [[nodiscard]] std::filesystem::path log_of(const std::string& name) const {
    return folder / (name + ".log");
  }
};

enum class SweepEnd { done, some_failed, interrupted };

SweepEnd run_sweep(const SweepOptions& options, std::FILE* messages);

}  // namespace riprap
