#include "host/engine/step_control.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/timetable.hpp"

namespace riprap {

namespace {

double squared(double value) {
  return value * value;
}

// The angle by which a smooth motion may go on in a step: 0.1 at the default accuracy. Its error is of the
// second order.
double allowed_phase(const SolverSettings& settings) {
  return 7 * std::sqrt(settings.accuracy);
}

double shortest_exchange(const Scene& scene, const TimeScales& scales) {
  double shortest = infinity;
  for (const SinkSpec& sink : scene.sinks)
    shortest = std::min(shortest, sink.exchange.interval.value_or(scales.exchange));
  for (const GrainGroup& group : scene.groups) {
    if (group.source) shortest = std::min(shortest, group.source->interval.value_or(scales.exchange));
  }
  return shortest;
}

}  // namespace

ByLimit step_errors(const StepEvidence& evidence, const SolverSettings& settings, bool as_a_crowd) {
  const ErrorSigns& signs = evidence.signs;
  const double count = std::max({static_cast<double>(signs.loaded), evidence.bodies, 1.0});
  const double crowd = as_a_crowd ? 1 : std::clamp(std::sqrt(count / 500), 0.2, 1.0);
  const double phase = allowed_phase(settings);
  const double per_diameter = evidence.time_step / evidence.diameter;
  // A change of speed within a step leaves the place uncertain by that change times the step.
  const double jolt = per_diameter * signs.jolt / count / (crowd * evidence.tightness * settings.accuracy);
  ByLimit errors;
  const double fours = std::max(evidence.bodies / 4, 1.0);
  errors[StepLimit::impacts] =
      std::max({jolt / 6, squared(per_diameter * signs.hardest_jolt / phase),
                squared(signs.haste / (12 * fours * fours * fours * settings.accuracy))});
  // How far a contact's force alone would move a grain in the step. Where that is far, solves grow costly and
  // what they miss weakens the packing. Bodies that hardly stir are spared.
  const double pushed = per_diameter * std::sqrt(signs.kick2 / count) / settings.accuracy;
  errors[StepLimit::forces] = std::min(pushed / 300, 5 * crowd * jolt);
  errors[StepLimit::travel] = squared(2 * evidence.travel);
  errors[StepLimit::turning] = squared(evidence.turn / (crowd * phase));
  // Damped springs conserve energy at any step. A lone impact is followed closely, and a crowd's only in sum.
  const double among = std::clamp(std::sqrt(static_cast<double>(signs.loaded)) / 5, 0.5, 3.0);
  errors[StepLimit::springs] =
      std::max(signs.spring_phase2, evidence.spring_share / squared(among)) / squared(phase);
  // Above 1/2, theta damps in proportion to the step. That is an error in a lone body, and the aim in a
  // crowd.
  const double damped = std::clamp(std::sqrt(evidence.meshed_bodies) / 3, 0.5, 3.0);
  // A bond breaks on the crests of its body's ringing, which a longer step would flatten.
  const double brittle = evidence.may_break && !as_a_crowd ? 0.5 : 1;
  errors[StepLimit::strain] =
      evidence.strain_share / squared(brittle * (settings.theta == 0.5 ? 1 : damped) * phase);
  errors[StepLimit::cohesion] = signs.flight2 / squared(15 * crowd * phase);
  errors[StepLimit::bonds] = squared(signs.overshoot / (0.5 * crowd * phase));
  return errors;
}

void record_given_step(StepEvidence evidence, const SolverSettings& settings, ErrorRecord& record) {
  if (evidence.signs.loaded == 0 && evidence.strain_share == 0) return;
  ++record.loaded_steps;
  evidence.tightness = 1;
  // Among a few bodies there are no impacts to merge, and theta above 1/2 asks for long steps.
  if (evidence.signs.loaded < 20) evidence.signs.jolt = 0;
  if (settings.theta > 0.5) evidence.strain_share = 0;
  const ByLimit errors = step_errors(evidence, settings, true);
  // How many times the engine's own step it takes to move a result by some 5 %.
  for (const auto& [limit, factor] : {std::pair{StepLimit::impacts, 3.0},
                                      {StepLimit::turning, 5.0},
                                      {StepLimit::strain, 5.0},
                                      {StepLimit::cohesion, 5.0},
                                      {StepLimit::bonds, 10.0}}) {
    if (errors[limit] <= factor * factor) continue;
    ++record.coarse_steps[limit];
    record.advice[limit] += evidence.time_step / std::sqrt(errors[limit]);
  }
}

PlannedStep plan_step(const StepBounds& bounds, const Clock& clock, const Pace& pace, double until) {
  const Stage& stage = bounds.scene.stages[static_cast<std::size_t>(clock.stage)];
  if (!stage.chooses_steps())
    return {stage.time_step, stage.time_step, static_cast<double>(clock.stage_step + 1) * stage.time_step,
            StepLimit::given};

  const bool opens = pace.allowed == 0;
  PlannedStep step{opens ? bounds.opening : pace.allowed, 0, 0,
                   opens ? StepLimit::start : static_cast<StepLimit>(pace.limit)};
  double longest = infinity;
  const auto bound = [&](double length, StepLimit limit) {
    longest = std::min(longest, length);
    if (length <= step.length * (1 + 1e-9) && is_finite(length))
      step = {std::min(length, step.length), 0, 0, limit};
  };
  const double phase = allowed_phase(stage.solver);
  const double part = stage.duration.value_or(infinity) / parts_of_a_stage;
  bound(std::min(part, shortest_exchange(bounds.scene, bounds.scales)), StepLimit::timetable);
  bound(std::min(phase * present_ramp(bounds.scene, clock) / 2, phase * bounds.scales.driving / 10),
        StepLimit::drives);
  // Impacts within a step merge, which raises a flow's friction by about twice the step's strain.
  bound(5 * stage.solver.accuracy * bounds.scales.straining, StepLimit::drives);
  bound(phase * bounds.scales.drifting, StepLimit::drag);
  bound(std::min(bounds.scales.stable, 0.9 * pace.corner_limit), StepLimit::stability);
  // With nothing to set a time, nothing moves, and any step will do.
  if (!is_finite(step.length)) step.length = 1;

  // Equal steps up to the landing, so that no sliver is left.
  const double landing = std::min(next_landing(bounds.scene, clock, bounds.fluids), until);
  if (until - clock.elapsed < step.length) step.limit = StepLimit::timetable;
  double count = infinity;
  if (is_finite(landing)) {
    count = std::max(std::ceil((landing - clock.elapsed) / step.length * (1 - 1e-9)), 1.0);
    step.length = (landing - clock.elapsed) / count;
  }
  // The meshes' matrices are factored for one length, which must not change by rounding alone.
  if (std::abs(step.length - pace.last) <= 1e-9 * pace.last) step.length = pace.last;
  step.end = count == 1 ? landing : clock.elapsed + step.length;
  if (!(step.end > clock.elapsed))
    throw RunError(fmt::format("no step is short enough for the accuracy; the limit is '{}'",
                               step_limit_names[static_cast<std::size_t>(step.limit)]));
  if (step.end > 1e100) throw RunError("nothing moves, so the stage cannot reach its stop");

  step.ceiling = std::clamp(std::min(pace.wanted, longest), step.length, 2 * step.length);
  if (bounds.scene.has_meshes() && step.ceiling < 1.5 * step.length && step.ceiling < longest)
    step.ceiling = step.length;
  return step;
}

bool rejects(const PlannedStep& step, const ByLimit& errors, Pace& pace) {
  const StepLimit worst = errors.largest();
  if (errors[worst] <= 4) return false;
  pace.allowed = pace.wanted = step.length * std::max(1 / std::sqrt(errors[worst]), 0.2);
  pace.limit = static_cast<std::int64_t>(worst);
  return true;
}

void pace_next_step(const PlannedStep& step, const ByLimit& errors, bool keeps_length, Pace& pace) {
  const StepLimit worst = errors.largest();
  // Half-way to the step that would just meet the limit, since the errors of single steps scatter.
  const double wanted = step.length * std::min(1 / std::sqrt(std::sqrt(errors[worst])), 2.0);
  const bool earns_growth = keeps_length && errors[worst] > 0.01;
  pace.wanted = earns_growth ? std::min(wanted, 1.01 * std::max(pace.wanted, step.length)) : wanted;
  if (keeps_length && pace.wanted < step.length)
    pace.wanted = errors[worst] < 2.5 ? step.length : 0.7 * step.length;
  pace.allowed = std::min(pace.wanted, step.ceiling);
  pace.limit = static_cast<std::int64_t>(errors[worst] > 1.0 / 16 ? worst : step.limit);
  pace.last = step.length;
}

}  // namespace riprap
