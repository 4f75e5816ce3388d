// `riprap bench`
#pragma once

#include <cstdio>

#include "host/bench/race.hpp"
#include "host/run/backend.hpp"

namespace riprap {

struct BenchOptions {
  std::vector<std::int64_t> sizes{2000, 8000, 30'000};
  std::vector<int> dimensions{2, 3};
  std::vector<std::string> studies;  // all, if none is named
  std::optional<Scene> scene;        // the user's, in their place
  RaceRules rules{120};
  std::string folder;  // nothing is written without one
  bool overwrite = false;
  std::string command;  // as it was typed
};

// With `step`, which times the solver alone.
std::vector<std::string> bench_study_names();

enum class BenchEnd { done, bits_differ, interrupted };

BenchEnd run_bench(const BenchOptions& options, const BackendRequest& request, std::FILE* out);

}  // namespace riprap
