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

using PointSlopes = std::array<std::array<Tensor<2>, 4>, 4>;  // `stress_slopes` at each point

void add_tangent(const StaticElement& element, const RingRule& rule, const PointSlopes& slopes,
                 Entries& entries) {
  const auto stress_at = [&](Index q, const Tensor<2>& strain) {
    Tensor<2> stress{};
    for (int k = 0; k < 4; ++k) stress += strain[k] * slopes[q][k];
    return stress;
  };
  const int count = 2 * static_cast<int>(element.corners.corners);
  std::array<CornerValues<2>, 8> rows{};
  for (int i = 0; i < count; ++i) rows[i] = stiffness_row<2>(rule, i / 2, i % 2, 1, stress_at);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j)
      entries.emplace_back(unknown_of(element, i), unknown_of(element, j),
                           (rows[i].at[j / 2][j % 2] + rows[j].at[i / 2][i % 2]) / 2);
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
    const double swelling =
        m_.scene.materials[element.material].thermal_expansion * temperatures[element.mesh];
    const RingRule rule = m_.rule_of(element);
    const RingField field = rule.field([&](Index c) {
      if (c >= element.corners.corners) return Vec<2>{};
      const Ix x = 2 * Ix{element.corners.nodes[c]};
      return Vec<2>{{displacement[x], displacement[x + 1]}};
    });
    CornerValues<2> forces{};
    PointSlopes slopes{};
    for (Index point = 0; point < rule.point_count; ++point) {
      const Ix q = element.first_point + point;
      const Tensor<2> strain = plus_identity(field.strain(point), -swelling);
      PlasticState<2> before{{}, plastic_[5 * q + 4]};
      std::copy_n(&plastic_[5 * q], 4, before.strain.entries);
      PlasticState<2> state = before;
      const Tensor<2> stress =
          elastic ? element.law.elastic_stress(strain - state.strain) : element.law.stress<2>(strain, state);
      found.yields = found.yields || state.accumulated > before.accumulated;
      std::copy_n(stress.entries, 4, &found.stresses[4 * q]);
      std::copy_n(state.strain.entries, 4, &found.plastic[5 * q]);
      found.plastic[5 * q + 4] = state.accumulated;
      rule.add_forces_at(point, stress, 1, forces);
      if (with_tangent)
        slopes[point] =
            stress_slopes(element.law, stress, state.accumulated - before.accumulated, stiffening);
    }
    for (int k = 0; k < 2 * static_cast<int>(element.corners.corners); ++k)
      found.force[unknown_of(element, k)] += forces.at[k / 2][k % 2];
    if (with_tangent) add_tangent(element, rule, slopes, entries);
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
