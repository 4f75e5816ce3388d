// Chooses the length of each step, and judges it once it has been tried.
#pragma once

#include "host/model/state.hpp"
#include "host/model/time_scales.hpp"
#include "kernels/contact/error_signs.hpp"

namespace riprap {

// Among more, the errors in the timing of single impacts even out.
inline constexpr double most_timed_bodies = 40;

// What a step that has been tried shows of its error. Lengths are in mean diameters, or as said.
struct StepEvidence {
  ErrorSigns signs;
  double time_step = 0;
  double diameter = 0;
  double bodies = 0;
  double meshed_bodies = 0;
  double travel = 0;  // the most that a gap can have closed, in smallest radii
  double turn = 0;    // of the fastest shape, in radians
  double strain_share =
      0;  // of the step's strain in meshes and bonds, as an energy, over all that the bodies hold
  double spring_share = 0;  // likewise, in damped springs and joints
  bool may_break = false;   // some bond
  double tightness = 1;     // as in solve_control.hpp
};

// For each limit, the square of the step over the one that the limit would choose. Errors that are means may
// be larger in a crowd, where they even out.
ByLimit step_errors(const StepEvidence& evidence, const SolverSettings& settings, bool as_a_crowd);

// Counts a step that the user gave, if it is far too long.
void record_given_step(StepEvidence evidence, const SolverSettings& settings, ErrorRecord& record);

struct PlannedStep {
  double length;
  double ceiling;  // the next step will be no longer
  double end;      // in the stage
  StepLimit limit;
};

// What is known before any step of a stage.
struct StepBounds {
  const Scene& scene;
  const TimeScales& scales;
  const std::array<FluidGrid, 2>* fluids;
  double opening;
};

// A step that ends no later than `until`.
PlannedStep plan_step(const StepBounds& bounds, const Clock& clock, const Pace& pace, double until);

// Whether the step must be thrown away. If so, `pace` now holds a shorter one.
bool rejects(const PlannedStep& step, const ByLimit& errors, Pace& pace);

// `keeps_length` is for meshes, whose matrices each change of length factors anew.
void pace_next_step(const PlannedStep& step, const ByLimit& errors, bool keeps_length, Pace& pace);

}  // namespace riprap
