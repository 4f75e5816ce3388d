// `riprap bench`
#pragma once

#include <cstdio>

#include "host/run/backend.hpp"

namespace riprap {

struct BenchOptions {
  std::vector<std::int64_t> sizes{2000, 8000, 30'000};
  std::vector<int> dimensions{2, 3};
  std::string folder;  // nothing is written without one
  bool overwrite = false;
};

void run_bench(const BenchOptions& options, const BackendRequest& request, std::FILE* out);

}  // namespace riprap
