#include "host/engine/solve_judge.hpp"

#include <algorithm>

namespace riprap {

namespace {

double fourth_power(double value) {
  return value * value * value * value;
}

}  // namespace

double SolveJudge::sinking(const ErrorSigns& signs) const {
  if (signs.touching == 0) return 0;
  return std::max(signs.overlap / signs.touching - memory.least_overlap, 0.0) / diameter;
}

double SolveJudge::tightness(const ErrorSigns& signs) const {
  const double spent = sinking(signs) / (0.6 * budget * settings.accuracy);
  // A few fast contacts can make a whole bed seem to move, and then only a steep rise holds the limit.
  const double last_quarter = sinking(signs) / (0.75 * settings.accuracy);
  return std::max(1 / (1 + fourth_power(spent) + fourth_power(fourth_power(last_quarter))), 0.02);
}

// A residual that compares impulses cannot see a stack that sinks as a whole. So the error is taken as a
// speed, and compared with the contacts' real motion.
SolveVerdict SolveJudge::operator()(const ErrorSigns& signs, double speed2) const {
  const double count = std::max<double>(signs.loaded, 1);
  SolveVerdict verdict{0, 0, std::sqrt(signs.miss2 / count), std::sqrt(signs.motion2 / count)};
  const double kick = std::sqrt(signs.kick2 / count);
  // The time that the mean force takes to move a grain by its own size.
  const double push_time = std::sqrt(diameter * time_step / kick);
  if (kick > 0) verdict.rattle = std::min(0.1 * verdict.motion * push_time, 5e-3 * diameter);
  const double rounding = 1e-14 * std::sqrt(kick * kick + speed2);
  if (!(verdict.miss > rounding)) return verdict;

  // The errors of a few contacts do not even out, and cost little to remove.
  const double crowd = std::min(count / 500, 1.0);
  const double share = crowd * tightness(signs) * settings.accuracy;
  // In a shock the errors all close the gaps, so one step must not spend more overlap than is left.
  const double left = std::max(1 - sinking(signs) / settings.accuracy, 0.25);
  const double of_motion = share * std::min(130 * verdict.motion, left * diameter / time_step);
  // Where little moves, a step may still spend a little of the overlap that is allowed. A short step spends
  // less.
  const double length = std::min(diameter, 50 * memory.mesh_yield);
  const double of_overlap = 0.01 * share * length / std::max(time_step, 0.2 * push_time);
  const double of_force = kick > 0 ? 10 * crowd * settings.accuracy * kick : infinity;
  verdict.excess = verdict.miss / std::max(std::min(std::max(of_motion, of_overlap), of_force), rounding);

  // Along a tower the contacts' errors add up twice over, to a tilt and then to a sway.
  const double at_rest = 1e-7 * settings.accuracy * diameter / time_step;
  verdict.is_at_rest = verdict.motion < 10 * of_overlap;
  if (verdict.is_at_rest) verdict.roughness = verdict.miss / std::max({of_motion, at_rest, 100 * rounding});
  return verdict;
}

}  // namespace riprap
