// Says whether a solve has gone far enough, from what the audit found.
#pragma once

#include "host/model/state.hpp"
#include "kernels/contact/error_signs.hpp"

namespace riprap {

struct SolveVerdict {
  double excess = 0;     // the error over what is allowed
  double roughness = 0;  // over what is allowed at rest; zero unless the contacts are at rest
  double miss = 0;       // the root mean square of the speeds by which contacts break their laws
  double motion = 0;     // and of their relative speeds
  bool is_at_rest = false;
  double rattle = 0;  // as in SolverMemory
};

struct SolveJudge {
  const SolverSettings& settings;
  const SolverMemory& memory;
  double time_step;
  double diameter;
  double budget;  // the share of the accuracy that the overlap may take

  // The mean overlap that the run has made, in diameters.
  [[nodiscard]] double sinking(const ErrorSigns& signs) const;
  // From 1 down: the share of the usual errors that is allowed, as the overlap nears the accuracy.
  [[nodiscard]] double tightness(const ErrorSigns& signs) const;
  // `speed2` is the square of the fastest speed, which sets the level of rounding.
  [[nodiscard]] SolveVerdict operator()(const ErrorSigns& signs, double speed2) const;
};

}  // namespace riprap
