// Solves an FCLIB problem by whichever methods it turns out to need.
#pragma once

#include <array>
#include <atomic>

#include "host/fclib/reduced.hpp"

namespace riprap::fclib {

struct Settings {
  double tolerance = 1e-4;
  double most_seconds = 60;  // only decides when to give up, never which way to go
  bool from_guess = false;
  const std::atomic<bool>* interrupt = nullptr;
};

struct Answer {
  Vector reactions;
  Error error;
  double residual = 0;              // the error again, with no unit
  std::array<int, 3> iterations{};  // Gauss-Seidel, Newton, ADMM
  double seconds = 0;
};

// The best it found; compare its error with the tolerance.
Answer solve(const Problem& problem, const Settings& settings);

}  // namespace riprap::fclib
