#include "host/structures/frame_step.hpp"

#include <fmt/format.h>

#include "host/lcp/active_set.hpp"
#include "host/lcp/lcp_file.hpp"
#include "host/lcp/lemke.hpp"

namespace riprap::exact {

namespace {

// The solve for the free unknowns alone.
class FreeSolver {
 public:
  FreeSolver(const Sparse& matrix, const FrameModel& model, const Stage& stage)
      : matrix_(matrix), free_(selection(model.free_unknowns(stage))), factor_(projected(matrix, free_)) {
    if (!factor_.is_definite())
      stage.time_step_origin.fail(
          "too long for a frame that is not held: its mass is lost in rounding beside its stiffness");
  }

  [[nodiscard]] Vector response(const Vector& impulse) const {
    return free_ * factor_.solve(free_.transpose() * impulse);
  }
  [[nodiscard]] Vector change(const Vector& impulse, const Vector& driven) const {
    return driven + response(impulse - matrix_ * driven);
  }

 private:
  Sparse matrix_;
  Sparse free_;
  Cholesky factor_;
};

Vector stacked(const Vector& top, const Vector& bottom) {
  Vector both(top.size() + bottom.size());
  both << top, bottom;
  return both;
}

[[noreturn]] void fail_step(bool infeasible) {
  throw RunError(
      infeasible ? "the step has no solution: a node is driven into an obstacle, or through another contact"
                 : "rounding kept Lemke's method from a solution; shorten the time step, or try "
                   "solver.method = \"active-set\"");
}

// Through K = M + h^2 theta^2 B'EB, which is sparse.
class LcpStep final : public FrameStep {
 public:
  LcpStep(const FrameModel& model, const Stage& stage)
      : m_(model),
        h_(stage.time_step),
        theta_(model.scene.structure.theta),
        solver_(model.mass + (h_ * h_ * theta_ * theta_) * model.stiffness(), model, stage) {
    const Ix size = m_.facet_count() + m_.contact_count();
    Matrix matrix(size, size);
    for (Ix j = 0; j < size; ++j) {
      const FrameStepAnswer unit = response(Vector::Unit(size, j));
      matrix.col(j) = conditions(unit.stress, hardening_by(unit.multipliers), unit.velocity_change);
    }
    lemke_ = Lemke(std::move(matrix));
  }

  FrameStepAnswer solve(const FrameStepInput& in) override {
    const Vector ahead = in.stress + stress_by(in.velocity);
    const Vector change = solver_.change(h_ * (in.load - m_.strains.transpose() * ahead), in.driven_change);
    const Vector stress = ahead + stress_by(theta_ * change);
    const Vector q = conditions(stress, in.hardening, in.velocity + change) +
                     stacked(Vector::Ones(m_.facet_count()), theta_ * theta_ * in.rebounds);
    if (in.problem_text != nullptr) {
      const std::vector<Ix> kept = where_positive((q.array() < infinity).cast<double>());
      if (!kept.empty()) *in.problem_text = lcp_text({lemke_.matrix()(kept, kept), q(kept)});
    }
    const LcpAnswer found = lemke_.solve(q, where_positive(in.last_multipliers));
    if (found.status != LcpAnswer::Status::solved) fail_step(found.status == LcpAnswer::Status::infeasible);
    if (found.z.isZero(0)) return {change, stress, found.z, found.pivots};
    const FrameStepAnswer more = response(found.z);
    return {change + more.velocity_change, stress + more.stress, found.z, found.pivots};
  }

 private:
  [[nodiscard]] Vector stress_by(const Vector& velocity) const {
    return (h_ * theta_) * m_.moduli.cwiseProduct(m_.strains * velocity);
  }
  [[nodiscard]] Vector hardening_by(const Vector& multipliers) const {
    return m_.hardening_moduli.cwiseProduct(m_.hardening_slopes * multipliers.head(m_.facet_count()));
  }

  [[nodiscard]] FrameStepAnswer response(const Vector& multipliers) const {
    const Vector relief = m_.moduli.cwiseProduct(m_.stress_slopes * multipliers.head(m_.facet_count()));
    const Vector change = solver_.response(m_.gap_slopes * multipliers.tail(m_.contact_count()) -
                                           h_ * (m_.strains.transpose() * relief));
    return {change, relief + stress_by(theta_ * change), multipliers};
  }

  [[nodiscard]] Vector conditions(const Vector& stress, const Vector& hardening,
                                  const Vector& velocity) const {
    return stacked(m_.stress_slopes.transpose() * stress + m_.hardening_slopes.transpose() * hardening,
                   theta_ * theta_ * (m_.gap_slopes.transpose() * velocity));
  }

  const FrameModel& m_;
  double h_;
  double theta_;
  FreeSolver solver_;
  Lemke lemke_;
};

// In the stresses and hardening at theta and the impulses. It shares no matrix with the LCP.
class QpStep final : public FrameStep {
 public:
  QpStep(const FrameModel& model, const Stage& stage)
      : m_(model),
        h_(stage.time_step),
        theta_(model.scene.structure.theta),
        solver_(model.mass, model, stage),
        stresses_(model.moduli.size()),
        first_contact_(stresses_ + model.hardening_moduli.size()),
        compliances_(stacked(model.moduli, model.hardening_moduli).cwiseInverse()) {
    if (!prepare(Vector::Zero(m_.contact_count())))
      stage.time_step_origin.fail(
          "the active-set method needs a shorter step, and contacts that are independent; try solver.method "
          "= \"lemke\"");
  }

  FrameStepAnswer solve(const FrameStepInput& in) override {
    const Vector absent = (in.rebounds.array() == infinity).cast<double>();
    if (absent != absent_) prepare(absent);
    const Vector change = solver_.change(h_ * in.load, in.driven_change);
    Vector load =
        stacked(compliances_.cwiseProduct(stacked(in.stress, in.hardening)),
                -theta_ * theta_ * (m_.gap_slopes.transpose() * (in.velocity + change) + in.rebounds));
    load.head(stresses_) += (h_ * theta_) * (m_.strains * (in.velocity + theta_ * change));
    for (const Ix c : where_positive(absent)) load[first_contact_ + c] = 0;
    const Vector limits = stacked(Vector::Ones(m_.facet_count()), Vector::Zero(m_.contact_count()));
    const QpAnswer found =
        method_.solve(load, limits, where_positive(in.last_multipliers.head(m_.facet_count())));
    if (!found.is_feasible) fail_step(true);
    Vector x = found.u;
    for (Ix c = 0; c < m_.contact_count(); ++c) {
      if (x[first_contact_ + c] < 0 || found.multipliers[m_.facet_count() + c] > 0) x[first_contact_ + c] = 0;
    }
    return {change + solver_.response(impulse_of(x)), x.head(stresses_),
            stacked(found.multipliers.head(m_.facet_count()), x.tail(m_.contact_count())), found.changes};
  }

 private:
  [[nodiscard]] Vector impulse_of(const Vector& x) const {
    return m_.gap_slopes * x.tail(m_.contact_count()) - h_ * (m_.strains.transpose() * x.head(stresses_));
  }

  // An absent contact is cut loose from the rest.
  bool prepare(const Vector& absent) {
    absent_ = absent;
    const Ix size = first_contact_ + m_.contact_count();
    const Vector present = Vector::Ones(absent.size()) - absent;
    Matrix matrix = stacked(compliances_, absent).asDiagonal();
    for (Ix j = 0; j < size; ++j) {
      if (j >= first_contact_ && absent[j - first_contact_] > 0) continue;
      const Vector change = theta_ * theta_ * solver_.response(impulse_of(Vector::Unit(size, j)));
      matrix.col(j).head(stresses_) -= h_ * (m_.strains * change);
      matrix.col(j).tail(absent.size()) += present.cwiseProduct(m_.gap_slopes.transpose() * change);
    }
    Entries rows;
    for (Ix f = 0; f < m_.facet_count(); ++f) {
      for (Sparse::InnerIterator entry(m_.stress_slopes, f); entry; ++entry)
        rows.emplace_back(entry.row(), f, -entry.value());
      for (Sparse::InnerIterator entry(m_.hardening_slopes, f); entry; ++entry)
        rows.emplace_back(stresses_ + entry.row(), f, -entry.value());
    }
    for (Ix c = 0; c < absent.size(); ++c) rows.emplace_back(first_contact_ + c, m_.facet_count() + c, -1);
    method_ = ActiveSet(matrix.sparseView(), sparse_from(size, m_.facet_count() + absent.size(), rows));
    return method_.is_definite();
  }

  const FrameModel& m_;
  double h_;
  double theta_;
  FreeSolver solver_;
  Ix stresses_;
  Ix first_contact_;
  Vector compliances_;
  Vector absent_;
  ActiveSet method_;
};

}  // namespace

std::unique_ptr<FrameStep> frame_step(const FrameModel& model, const Stage& stage) {
  const StructureSpec& structure = model.scene.structure;
  const Ix size =
      model.contact_count() +
      (structure.by_active_sets ? model.moduli.size() + model.hardening_moduli.size() : model.facet_count());
  if (size > most_lcp_unknowns) {
    structure.origin.fail(
        fmt::format("a step would have {} unknowns, and at most {} are solved exactly; use fewer elements",
                    size, most_lcp_unknowns));
  }
  if (structure.by_active_sets) return std::make_unique<QpStep>(model, stage);
  return std::make_unique<LcpStep>(model, stage);
}

}  // namespace riprap::exact
