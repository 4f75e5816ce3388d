// `riprap run`, as a library call.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdio>

#include "host/checkpoint/checkpoint.hpp"
#include "host/model/model.hpp"
#include "host/run/backend.hpp"
#include "host/run/output_folder.hpp"

namespace riprap {

struct RunOptions {
  std::filesystem::path folder;
  FolderUse use = FolderUse::create;
  BackendRequest backend{};
  std::FILE* messages = nullptr;
  const std::atomic<bool>* interrupt = nullptr;  // once true, the run saves itself and returns
  std::vector<std::int64_t> exported_steps{};    // counted from 1

  [[nodiscard]] bool exports(std::int64_t step) const {
    return std::find(exported_steps.begin(), exported_steps.end(), step) != exported_steps.end();
  }
};

enum class RunEnd { done, interrupted };

// The files that a run reads.
std::vector<std::filesystem::path> inputs_of(const Scene& scene);

// Throws InputError before anything is written, or RunError after.
RunEnd run_scene(Scene scene, const RunOptions& options);

// Writes the files of a run that has come this far, and a frame.
template <int D>
void save_run(Device& device, const Model<D>& model, const Checkpoint<D>& now, const RunOptions& options);

}  // namespace riprap
