// One step of a frame: plasticity and impact together, as one LCP or as one QP. See docs/structures.md.
#pragma once

#include "host/structures/frame_model.hpp"

namespace riprap::exact {

struct FrameStepInput {
  const Vector& velocity;
  const Vector& stress;
  const Vector& hardening;
  const Vector& last_multipliers;
  Vector load;           // at theta
  Vector driven_change;  // of velocity; zero on the free unknowns
  Vector rebounds;       // restitution times each gap's rate; infinite for a contact that takes no part
  std::string* problem_text;
};

struct FrameStepAnswer {
  Vector velocity_change;
  Vector stress;       // at theta
  Vector multipliers;  // of the facets, then the contacts' impulses
  int iterations = 0;
};

class FrameStep {
 public:
  virtual ~FrameStep() = default;
  virtual FrameStepAnswer solve(const FrameStepInput& input) = 0;
};

std::unique_ptr<FrameStep> frame_step(const FrameModel& model, const Stage& stage);

}  // namespace riprap::exact
