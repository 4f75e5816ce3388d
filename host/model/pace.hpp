// What the control of the error carries from step to step, and what it has seen so far.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "kernels/core/vec.hpp"

namespace riprap {

// What kept a step from being longer. The numbers are those of the column `step_limit`.
enum class StepLimit : int {
  given,
  start,
  timetable,
  impacts,
  forces,
  travel,
  turning,
  springs,
  strain,
  cohesion,
  bonds,
  drives,
  drag,
  stability
};

inline constexpr std::array step_limit_names{"given",  "start",   "timetable", "impacts",  "forces",
                                             "travel", "turning", "springs",   "strain",   "cohesion",
                                             "bonds",  "drives",  "drag",      "stability"};

// A number for each StepLimit.
struct ByLimit {
  Vec<static_cast<int>(step_limit_names.size())> values{};

  double& operator[](StepLimit limit) { return values[static_cast<int>(limit)]; }
  double operator[](StepLimit limit) const { return values[static_cast<int>(limit)]; }
  [[nodiscard]] StepLimit largest() const {
    return static_cast<StepLimit>(std::ranges::max_element(values.entries) - values.entries);
  }
};

struct Pace {
  double last = 0;                 // the last step's length
  double allowed = 0;              // the next step's, at most; zero at the start of a stage
  double wanted = 0;               // what the last step's error would allow
  std::int64_t limit = 0;          // a StepLimit: what set those
  double corner_limit = infinity;  // of the lattices' corner springs, as they were made
  double coast = 0;                // the time that the next step may stand for, if only heat still flows
};

// What one solve learns for the next.
struct SolverMemory {
  double target_factor = 1;  // on a tolerance, for the sweeps' own estimate of the residual
  double enough = infinity;  // without one, the change at which sweeps stop for an audit
  double impulse_size = 0;
  std::int64_t sweeps = 0;
  std::int64_t direct_after = 1000;  // sweeps
  std::int64_t next_polish = 0;      // a step's number
  std::int64_t polish_pause = 0;     // in steps
  std::int64_t next_islands = 0;     // these two likewise, for islands at rest beside a flow
  std::int64_t islands_pause = 0;    // zero unless the last look found no large one
  std::int64_t polished = 0;         // the last steps in a row that were
  double least_overlap = infinity;   // the mean at hard contacts; what the sample began with is no error
  double rattle = 0;             // the gap across which the grains' agitation keeps pairs tapping each other
  double mesh_yield = infinity;  // how far meshes and damped springs give under a mean contact force
};

// Since the start of the run.
struct ErrorRecord {
  std::int64_t rejected_steps = 0;
  std::int64_t direct_solves = 0;
  std::int64_t loose_steps = 0;   // in which a given tolerance left far more error than the accuracy allows
  std::int64_t loaded_steps = 0;  // given ones in which a contact carried a force or a mesh strained
  double squared_steps = 0;       // the sum, for a mean weighted by time
  double time = 0;
  ByLimit limited_steps;
  ByLimit coarse_steps;       // given ones, far longer than that limit allows
  ByLimit advice;             // the sum over those of the length that it allows
  double sinking = 0;         // the most mean overlap that the run itself made, in diameters
  double creep = 0;           // the way that loose steps let contacts at rest move, in diameters
  double first_overlap = 0;   // the deepest before the first step
  double step_damping = 0;    // what theta took from the bonds
  double most_lost = 0;       // by the contacts, at any time
  double created_energy = 0;  // the most that their losses ever fell from there
};

}  // namespace riprap
