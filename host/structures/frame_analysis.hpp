// Bars and planar frames that yield and are hit.
#pragma once

#include "host/structures/frame_step.hpp"

namespace riprap::exact {

class FrameAnalysis final : public Analysis {
 public:
  explicit FrameAnalysis(const Scene& scene);

  void enter_stage(const Stage& stage) override;
  StepFacts step(const Clock& clock) override;
  void copy_next_step_to(std::string& text) override { problem_text_ = &text; }
  std::vector<Field> fields() override;

  [[nodiscard]] std::string contents() const override;
  [[nodiscard]] std::size_t body_count() const override;
  [[nodiscard]] Row measure() const override;
  [[nodiscard]] Outcome outcome(const Series& series) const override;
  [[nodiscard]] ElementGrid grid() const override;
  [[nodiscard]] Tables tables() const override;
  [[nodiscard]] std::string figures(const Series& series) const override;

 private:
  [[nodiscard]] FrameStepInput input_for(const Clock& clock, const Vector& rates) const;
  void add_work(const FrameStepInput& input, const FrameStepAnswer& answer, const Vector& hardening_change);
  void note_events(const Vector& velocity_before, double time);

  [[nodiscard]] Vector gaps() const { return m_.first_gaps + m_.gap_slopes.transpose() * displacement_; }
  [[nodiscard]] double kinetic_energy() const { return velocity_.dot(m_.mass * velocity_) / 2; }
  [[nodiscard]] double elastic_energy() const { return stress_.dot(stress_.cwiseQuotient(m_.moduli)) / 2; }
  [[nodiscard]] double hardening_energy() const {
    return hardening_.dot(hardening_.cwiseQuotient(m_.hardening_moduli)) / 2;
  }
  [[nodiscard]] double plastic_work(Ix first_facet, Ix end_facet) const {
    return flows_.segment(first_facet, end_facet - first_facet).sum() / theta_;
  }
  // The normal force and the moment.
  [[nodiscard]] Vec<2> forces_at(const FramePoint& point) const;
  [[nodiscard]] Vec<2> shift_of(const FrameNode& node, const Vector& values) const;
  [[nodiscard]] Vec<2> place_of(const FramePoint& point, double magnification) const;
  [[nodiscard]] std::vector<std::pair<std::string, Ix>> member_ends() const;
  [[nodiscard]] Vec<2> projectile_place(Ix index, double magnification) const;
  [[nodiscard]] std::string picture() const;
  [[nodiscard]] std::string stress_paths(const Series& series) const;

  FrameModel m_;
  double theta_;
  const Stage* stage_ = nullptr;
  std::unique_ptr<FrameStep> method_;
  std::string* problem_text_ = nullptr;

  Vector displacement_;
  Vector velocity_;
  Vector stress_;
  Vector mid_stress_;  // at theta, where the yield conditions hold
  Vector hardening_;
  Vector multipliers_;  // of the last step: the facets', then the contacts' impulses
  Vector reactions_;    // as forces, in the last step
  Vector flows_;        // each facet's multipliers, summed
  Vector first_yields_;
  Vector impact_times_;     // of each contact, the first
  Vector impact_impulses_;  // likewise
  Vector impact_speeds_;    // of its projectile, just before that
  Vector rebound_speeds_;   // just after its last impulse
  double first_energy_ = 0;
  double work_ = 0;
  double contact_loss_ = 0;
  double numerical_loss_ = 0;
  double fastest_ = 0;  // of any gap or projectile so far
  double peak_overlap_ = 0;
  double peak_overshoot_ = 0;
};

}  // namespace riprap::exact
