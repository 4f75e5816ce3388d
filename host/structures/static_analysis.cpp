#include "host/structures/static_analysis.hpp"

#include <fmt/format.h>

namespace riprap::exact {

namespace {

// The change of stress for a unit of each strain, after a radial return of this much flow to this stress.
std::array<Tensor<2>, 4> stress_slopes(SolidMaterial law, const Tensor<2>& stress, double flow,
                                       double stiffening) {
  const bool plane_stress = std::exchange(law.plane_stress, false);
  std::array<Tensor<2>, 4> slopes{};
  for (int k = 0; k < 4; ++k) {
    const Tensor<2> strain = unit_vector<4>(k);
    slopes[k] = law.elastic_stress(strain);
    if (flow == 0) continue;
    const double equivalent = von_mises(stress);
    const Tensor<2> normal = (std::sqrt(1.5) / equivalent) * deviator(stress);
    const double lost = 3 * law.shear * flow / (equivalent + 3 * law.shear * flow);

    const double along =
        3 * law.shear / (3 * law.shear + std::max(law.hardening, stiffening * law.shear)) - lost;
    slopes[k] -= (2 * law.shear) * (lost * deviator(strain) + (along * contract(normal, strain)) * normal);
  }
  const Tensor<2> across = slopes[2];
  for (int k = 0; k < 4 && plane_stress; ++k) slopes[k] -= (slopes[k][2] / across[2]) * across;
  return slopes;
}

Ix unknown_of(const StaticElement& element, Ix local) {
  return 2 * Ix{element.corners.nodes[local / 2]} + local % 2;
}

void add_tangent(const StaticPoint& point, const std::array<Tensor<2>, 4>& slopes, Matrix& tangent) {
  for (Ix j = 0; j < tangent.cols(); ++j) {
    Tensor<2> stress{};
    for (int k = 0; k < 4; ++k) stress += point.strains[j][k] * slopes[k];
    for (Ix i = 0; i < tangent.rows(); ++i)
      tangent(i, j) += point.volume * contract(point.strains[i], stress);
  }
}

}  // namespace

StaticAnalysis::StaticAnalysis(const Scene& scene)
    : m_(scene),
      displacement_(Vector::Zero(m_.size())),
      stresses_(Vector::Zero(4 * std::ssize(m_.points))),
      plastic_(Vector::Zero(5 * std::ssize(m_.points))),
      forces_(Vector::Zero(m_.first_gaps.size())),
      external_(displacement_) {
  if (scene.structure.solids.hertz_radius) check_hertz();
}

std::vector<Field> StaticAnalysis::fields() {
  return {{"displacement", displacement_},
          {"stresses", stresses_},
          {"plastic", plastic_},
          {"forces", forces_},
          {"external", external_}};
}

StaticAnalysis::Response StaticAnalysis::respond(const Vector& displacement, const Vector& temperatures,
                                                 Wanted wanted, double stiffening) const {
  Response found{Vector::Zero(m_.size()), stresses_, plastic_, false, {}};
  const bool elastic = wanted == Wanted::elastic_forces || wanted == Wanted::elastic_tangent;
  const bool with_tangent = wanted == Wanted::tangent || wanted == Wanted::elastic_tangent;
  Entries entries;
  for (const StaticElement& element : m_.elements) {
    const Ix count = 2 * Ix{element.corners.corners};
    const double swelling =
        m_.scene.materials[element.material].thermal_expansion * temperatures[element.mesh];
    Matrix tangent = Matrix::Zero(count, count);
    for (Ix q = element.first_point; q < element.end_point; ++q) {
      const StaticPoint& point = m_.points[q];
      Tensor<2> strain = plus_identity(Tensor<2>{}, -swelling);
      for (Ix k = 0; k < count; ++k) strain += displacement[unknown_of(element, k)] * point.strains[k];
      PlasticState<2> before{{}, plastic_[5 * q + 4]};
      std::copy_n(&plastic_[5 * q], 4, before.strain.entries);
      PlasticState<2> state = before;
      const Tensor<2> stress =
          elastic ? element.law.elastic_stress(strain - state.strain) : element.law.stress<2>(strain, state);
      found.yields = found.yields || state.accumulated > before.accumulated;
      std::copy_n(stress.entries, 4, &found.stresses[4 * q]);
      std::copy_n(state.strain.entries, 4, &found.plastic[5 * q]);
      found.plastic[5 * q + 4] = state.accumulated;
      for (Ix k = 0; k < count; ++k)
        found.force[unknown_of(element, k)] += point.volume * contract(point.strains[k], stress);
      if (with_tangent)
        add_tangent(point,
                    stress_slopes(element.law, stress, state.accumulated - before.accumulated, stiffening),
                    tangent);
    }
    for (Ix k = 0; k < count * count && with_tangent; ++k) {
      const Ix i = k / count;
      const Ix j = k % count;
      entries.emplace_back(unknown_of(element, i), unknown_of(element, j),
                           (tangent(i, j) + tangent(j, i)) / 2);
    }
  }
  found.tangent = sparse_from(m_.size(), m_.size(), entries);
  return found;
}

void StaticAnalysis::enter_stage(const Stage& stage) {
  stage_ = &stage;
  drivers_.assign(m_.size(), -1);
  std::vector<bool> free(m_.size(), true);
  for (Ix k = 0; k < m_.size() && m_.is_axisymmetric; k += 2) free[k] = m_.nodes[k / 2][0] > 0;
  for (Ix s = 0; s < std::ssize(m_.sets); ++s) {
    const SetDrive& drive = stage.set_drives[s];
    for (const SetNode& member : m_.sets[s]) {
      for (const int axis : {0, 1}) {
        const Ix k = 2 * member.node + axis;
        if (!drive.velocity[axis]) continue;
        const bool moves = *drive.velocity[axis] != 0 ||
                           (drivers_[k] >= 0 && stage.set_drives[drivers_[k]].velocity[axis] != 0.0);
        if (!free[k] && moves)
          drive.origin.fail(
              fmt::format("it shares a node with another set, or with the axis, that also sets its {}",
                          axis_names[axis]));
        drivers_[k] = s;
        free[k] = false;
      }
    }
  }
  free_ = selection(free);
  free_closings_ = product(free_.transpose(), m_.closings);
  const Response at_rest =
      respond(displacement_, Vector::Zero(std::ssize(stage.levels)), Wanted::elastic_tangent);
  elastic_ = ActiveSet(projected(at_rest.tangent, free_), free_closings_);
  if (!elastic_.is_definite()) {
    m_.scene.structure.origin.fail(
        fmt::format("in stage '{}', a mesh can move without straining. Contact alone does not hold one: "
                    "fix or drive some of its nodes on each axis",
                    stage.name));
  }
}

Vector StaticAnalysis::load_at(const Clock& clock) const {
  Vector load(m_.size());
  for (Ix k = 0; k < m_.size(); ++k) load[k] = m_.masses[k / 2] * stage_->gravity[k % 2];
  for (std::size_t s = 0; s < m_.sets.size(); ++s) {
    const SetDrive& drive = stage_->set_drives[s];
    const double factor = ramp_factor(drive, clock, stage_->time_step, 1);
    for (const SetNode& member : m_.sets[s]) {
      for (const int axis : {0, 1})
        load[2 * member.node + axis] +=
            factor * (member.share * drive.force[axis] - drive.pressure * member.area[axis]);
    }
  }
  return load;
}

// The increment's energy is convex, so a move is halved while it ends well uphill.
double StaticAnalysis::step_length(const Vector& from, const Vector& move, const Vector& temperatures,
                                   const Vector& load, double slope) const {
  double length = 1;
  while (slope < 0 && length > 1e-4 &&
         move.dot(respond(from + length * move, temperatures, Wanted::forces).force - load) > -slope / 2)
    length /= 2;
  return length;
}

// Newton's method, in which each iteration is a problem of contact. The first is elastic.
StepFacts StaticAnalysis::step(const Clock& clock) {
  const double h = stage_->time_step;
  const Vector load = load_at(clock);
  Vector temperatures(std::ssize(stage_->levels));
  for (Ix m = 0; m < temperatures.size(); ++m)
    temperatures[m] = stage_->levels[m].value * ramp_factor(stage_->levels[m], clock, h, 1);
  Vector u = displacement_;
  for (Ix k = 0; k < u.size(); ++k) {
    if (drivers_[k] < 0) continue;
    const SetDrive& drive = stage_->set_drives[drivers_[k]];
    u[k] += h * drive.velocity[k % 2].value_or(0) * ramp_factor(drive, clock, h, 0.5);
  }

  StepFacts facts;
  Response now = respond(u, temperatures, Wanted::elastic_forces);
  Vector forces = forces_;
  const double first_scale = std::max(largest_size(load), largest_size(now.force));
  for (int round = 0; round < 100; ++round) {
    ActiveSet plastic;
    if (now.yields)
      plastic = ActiveSet(
          projected(respond(u, temperatures, Wanted::tangent, std::max(facts.residual / 10, 1e-7)).tangent,
                    free_),
          free_closings_);
    ActiveSet& method = now.yields && plastic.is_definite() ? plastic : elastic_;
    const QpAnswer found =
        method.solve(free_.transpose() * (load - now.force), m_.gaps_at(u), where_positive(forces));
    if (!found.is_feasible)
      throw RunError("nodes that are fixed or driven overlap, or are driven through each other");
    facts.iterations += found.changes;
    forces = found.multipliers;
    const Vector move = free_ * found.u;
    const Vector pushed = load - m_.closings * forces;
    const double length =
        round == 0 ? 1 : step_length(u, move, temperatures, pushed, move.dot(now.force - pushed));
    u += length * move;
    now = respond(u, temperatures, Wanted::forces);
    const double scale = std::max(first_scale, largest_size(now.force));
    facts.residual = scale > 0 ? largest_size(free_.transpose() * (now.force - pushed)) / scale : 0;
    if (!u.allFinite()) break;
    const Vector open = m_.gaps_at(u);
    for (const Ix p : where_positive(forces))
      facts.residual =
          std::max(facts.residual, std::abs(open[p]) / std::max(largest_size(u), std::abs(m_.first_gaps[p])));
    // Without hardening, points can rest on the yield surface, where Newton's method only creeps.
    if (facts.residual > (round < 15 ? 1e-10 : 1e-8)) continue;
    displacement_ = u;
    stresses_ = now.stresses;
    plastic_ = now.plastic;
    forces_ = forces;
    external_ = now.force + m_.closings * forces;
    return facts;
  }
  throw RunError(
      "no equilibrium was found: the load may be more than the solids can carry, or its increment too large");
}

std::unique_ptr<Analysis> static_analysis(const Scene& scene) {
  return std::make_unique<StaticAnalysis>(scene);
}

}  // namespace riprap::exact
