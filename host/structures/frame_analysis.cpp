#include "host/structures/frame_analysis.hpp"

namespace riprap::exact {

FrameAnalysis::FrameAnalysis(const Scene& scene)
    : m_(scene),
      theta_(scene.structure.theta),
      displacement_(Vector::Zero(m_.size())),
      velocity_(m_.translations * Eigen::Vector2d(m_.spec.initial_velocity[0], m_.spec.initial_velocity[1])),
      stress_(Vector::Zero(m_.moduli.size())),
      mid_stress_(stress_),
      hardening_(Vector::Zero(m_.hardening_moduli.size())),
      multipliers_(Vector::Zero(m_.facet_count() + m_.contact_count())),
      reactions_(displacement_),
      flows_(Vector::Zero(m_.facet_count())),
      first_yields_(Vector::Constant(m_.facet_count(), infinity)),
      impact_times_(Vector::Constant(m_.contact_count(), infinity)),
      impact_impulses_(Vector::Zero(m_.contact_count())),
      impact_speeds_(impact_impulses_),
      rebound_speeds_(impact_impulses_) {
  for (Ix k = m_.first_projectile; k < m_.size(); ++k)
    velocity_[k] = m_.spec.impactors[k - m_.first_projectile].speed;
  for (std::size_t n = 0; n < m_.spec.nodes.size(); ++n) {
    const SetDrive& drive = scene.stages.front().set_drives[n];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (const Ix k = m_.nodes[n].unknowns[axis]; k >= 0 && drive.velocity[axis] == 0.0) velocity_[k] = 0;
    }
  }
  first_energy_ = kinetic_energy();
}

std::vector<Field> FrameAnalysis::fields() {
  return {{"displacement", displacement_},
          {"velocity", velocity_},
          {"stress", stress_},
          {"mid_stress", mid_stress_},
          {"hardening", hardening_},
          {"multipliers", multipliers_},
          {"reactions", reactions_},
          {"flows", flows_},
          {"first_yields", first_yields_},
          {"impact_times", impact_times_},
          {"impact_impulses", impact_impulses_},
          {"impact_speeds", impact_speeds_},
          {"rebound_speeds", rebound_speeds_},
          {"work", work_},
          {"contact_loss", contact_loss_},
          {"numerical_loss", numerical_loss_},
          {"fastest", fastest_},
          {"peak_overlap", peak_overlap_},
          {"peak_overshoot", peak_overshoot_}};
}

void FrameAnalysis::enter_stage(const Stage& stage) {
  method_ = frame_step(m_, stage);
  stage_ = &stage;
}

FrameStepInput FrameAnalysis::input_for(const Clock& clock, const Vector& rates) const {
  FrameStepInput input{velocity_,
                       stress_,
                       hardening_,
                       multipliers_,
                       m_.weights * Eigen::Vector2d(stage_->gravity[0], stage_->gravity[1]),
                       Vector::Zero(m_.size()),
                       rates,
                       problem_text_};
  for (std::size_t n = 0; n < m_.spec.nodes.size(); ++n) {
    const SetDrive& drive = stage_->set_drives[n];
    const double before = ramp_factor(drive, clock, stage_->time_step, 0);
    const double after = ramp_factor(drive, clock, stage_->time_step, 1);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Ix k = m_.nodes[n].unknowns[axis];
      if (k < 0) continue;
      input.load[k] += (theta_ * after + (1 - theta_) * before) * drive.force[axis];
      if (drive.velocity[axis]) input.driven_change[k] = after * *drive.velocity[axis] - velocity_[k];
    }
  }
  // A closed contact's rate is zero but for rounding, which must not decide whether it takes part.
  const Vector now = gaps();
  for (Ix c = 0; c < rates.size(); ++c) {
    const ImpactorSpec& impactor = m_.spec.impactors[c];
    const bool is_held = impactor.restitution == 0 && multipliers_[m_.facet_count() + c] > 0;
    const bool is_closing = now[c] <= 1e-9 * fastest_ * stage_->time_step &&
                            (impactor.by_gap_alone || rates[c] <= 1e-9 * fastest_);
    input.rebounds[c] = is_held || is_closing ? impactor.restitution * rates[c] : infinity;
  }
  return input;
}

StepFacts FrameAnalysis::step(const Clock& clock) {
  const double h = stage_->time_step;
  const Vector rates = m_.gap_slopes.transpose() * velocity_;
  const FrameStepInput input = input_for(clock, rates);
  problem_text_ = nullptr;
  const FrameStepAnswer answer = method_->solve(input);
  if (!std::isfinite(answer.velocity_change.squaredNorm() + answer.stress.squaredNorm()))
    throw RunError("the frame's motion is no longer finite");
  const Vector flows = answer.multipliers.head(m_.facet_count());
  const Vector hardening_change = m_.hardening_moduli.cwiseProduct(m_.hardening_slopes * flows) / theta_;
  add_work(input, answer, hardening_change);

  const auto margins = [&](const Vector& stress, const Vector& hardening) -> Vector {
    return Vector::Ones(flows.size()) + m_.stress_slopes.transpose() * stress +
           m_.hardening_slopes.transpose() * hardening;
  };
  const Vector mid_margins = margins(answer.stress, hardening_ + theta_ * hardening_change);
  const Vector before = velocity_;
  displacement_ += h * (velocity_ + theta_ * answer.velocity_change);
  velocity_ += answer.velocity_change;
  stress_ += (answer.stress - stress_) / theta_;
  mid_stress_ = answer.stress;
  hardening_ += hardening_change;
  multipliers_ = answer.multipliers;
  flows_ += flows;
  note_events(before, clock.time() + h);
  peak_overshoot_ = std::max(peak_overshoot_, largest_size(margins(stress_, hardening_).cwiseMin(0)));

  // Measured on the new state, not taken from the solver. At rest, only the impulses give a scale of speed.
  const Vector openings = m_.gap_slopes.transpose() * velocity_ + input.rebounds;
  const Vector kicks =
      (m_.gap_slopes * multipliers_.tail(m_.contact_count())).cwiseQuotient(m_.mass.diagonal());
  const double speed = fastest_ > 0 ? std::max(fastest_, 1e-6 * largest_size(kicks)) : 0;
  StepFacts facts{answer.iterations};
  for (Ix k = 0; k < multipliers_.size(); ++k) {
    const double slack =
        k < flows.size() ? mid_margins[k] : (speed > 0 ? openings[k - flows.size()] / speed : 0);
    facts.residual = std::max(facts.residual, multipliers_[k] > 0 ? std::abs(slack) : -slack);
  }
  return facts;
}

// Each term is exact for the scheme, so the balance closes to rounding.
void FrameAnalysis::add_work(const FrameStepInput& input, const FrameStepAnswer& answer,
                             const Vector& hardening_change) {
  const double h = stage_->time_step;
  const Vector& change = answer.velocity_change;
  const Vector mid_velocity = velocity_ + theta_ * change;
  const Vector by_contacts = m_.gap_slopes * answer.multipliers.tail(m_.contact_count());
  const Vector momentum_change = m_.mass * change;
  reactions_ = (momentum_change - by_contacts) / h + m_.strains.transpose() * answer.stress - input.load;
  const std::vector<bool> free = m_.free_unknowns(*stage_);
  for (Ix k = 0; k < m_.size(); ++k) reactions_[k] = free[k] ? 0 : reactions_[k];
  work_ += h * mid_velocity.dot(input.load + reactions_);
  contact_loss_ -= mid_velocity.dot(by_contacts);
  const Vector stress_change = (answer.stress - stress_) / theta_;
  numerical_loss_ +=
      (theta_ - 0.5) *
      (change.dot(momentum_change) + stress_change.dot(stress_change.cwiseQuotient(m_.moduli)) +
       hardening_change.dot(hardening_change.cwiseQuotient(m_.hardening_moduli)));
}

void FrameAnalysis::note_events(const Vector& velocity_before, double time) {
  for (const Ix facet : where_positive(multipliers_.head(m_.facet_count())))
    first_yields_[facet] = std::min(first_yields_[facet], time);
  for (const Ix c : where_positive(multipliers_.tail(m_.contact_count()))) {
    const Ix k = m_.first_projectile + c;
    if (k < m_.size()) rebound_speeds_[c] = -velocity_[k];
    if (impact_times_[c] < infinity) continue;
    impact_times_[c] = time;
    impact_impulses_[c] = multipliers_[m_.facet_count() + c];
    if (k < m_.size()) impact_speeds_[c] = velocity_before[k];
  }
  for (const Vector* velocity : {&velocity_before, &std::as_const(velocity_)})
    fastest_ = std::max(fastest_, largest_size(m_.gap_slopes.cwiseAbs().transpose() * velocity->cwiseAbs()));
  peak_overlap_ = std::max(peak_overlap_, largest_size(gaps().cwiseMin(0)));
}

std::unique_ptr<Analysis> frame_analysis(const Scene& scene) {
  return std::make_unique<FrameAnalysis>(scene);
}

}  // namespace riprap::exact
