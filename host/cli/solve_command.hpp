// `riprap solve`
#pragma once

#include <atomic>
#include <cstdio>
#include <string>

namespace riprap {

struct SolveOptions {
  std::string problem;
  std::string out;     // nothing is written without one
  std::string method;  // for an LCP
  double tolerance = 1e-4;
  double most_seconds = 60;
  bool from_guess = false;
  bool overwrite = false;
};

// False if it was interrupted. Throws RunError if the tolerance is not reached.
bool run_solve(const SolveOptions& options, const std::atomic<bool>& interrupt, std::FILE* out);

}  // namespace riprap
