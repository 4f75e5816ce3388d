#include "host/model/stage_laws.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/damping.hpp"

namespace riprap {

namespace {

// A wall without a modulus is rigid.
double hertz_compliance(const Scene& scene, std::size_t material, bool is_grain, const ContactSpec& entry) {
  if (material < scene.materials.size()) {
    const Material& solid = scene.materials[material];
    if (solid.young_modulus) return (1 - solid.poisson_ratio * solid.poisson_ratio) / *solid.young_modulus;
    if (is_grain) {
      entry.origin.fail(fmt::format("the {} law needs young_modulus and poisson_ratio in [materials.{}]",
                                    law_entry(entry.law).name, solid.name));
    }
  }
  return 0;
}

double mindlin_compliance(const Scene& scene, std::size_t material) {
  if (material >= scene.materials.size() || !scene.materials[material].young_modulus) return 0;
  const Material& solid = scene.materials[material];
  return 2 * (2 - solid.poisson_ratio) * (1 + solid.poisson_ratio) / solid.young_modulus.value_or(0);
}

// The widest gap at which a joint can still be whole, with room for its bodies to turn.
double range_of(const JointParameters& joint, double largest_radius) {
  const double stretch =
      joint.law == cement_law ? 4 * largest_radius * joint.strength / joint.stiffness : joint.final_opening;
  return joint.gap + stretch + 0.02 * largest_radius;
}

void warn_of_unresolved_spring(Scene& scene, const Stage& stage, const ContactSpec& entry,
                               double lightest_mass) {
  const double period_scale = std::sqrt(lightest_mass / 2 / entry.stiffness);
  if (stage.solver.theta == 1 || stage.time_step <= period_scale / 2) return;
  scene.warn_once(stage.time_step_origin.describe(
      fmt::format("too long to follow a bounce on the springs of contacts.{}, so energy may drift. Use "
                  "sqrt(m/K)/10 = {:.2g}, or damp the springs with solver.theta = 1",
                  entry.name, period_scale / 10)));
}

void add_needs(const LawParameters& law, StageLaws& laws) {
  const LawEntry& entry = law_entry(law.law);
  laws.springs = laws.springs || entry.is_compliant;
  const bool needs_rigid_rows = entry.shapes_tangent && !entry.suits_round_rows;
  if (needs_rigid_rows) laws.format = RowFormat::rigid;
  laws.damped = laws.damped || entry.damped_power > 0;
  laws.ties = laws.ties || (entry.shapes_tangent && law.law != rebounding_law);
  if (law.friction > 0 || law.static_friction > 0 || needs_rigid_rows)
    laws.friction = std::max(laws.friction, Friction::sliding);
  if (law.rolling_friction > 0 || law.twisting_friction > 0 || law.law == cement_law)
    laws.friction = Friction::rolling;
  laws.range = std::max(laws.range, law.range);
  laws.history_size = std::max(laws.history_size, entry.history_size);
}

void add_joint(LawParameters& law, double largest_radius, StageLaws& laws) {
  if (law.joint.law == 0) return;
  law.range = std::max(law.range, range_of(law.joint, largest_radius));
  add_needs({.law = law.joint.law}, laws);
  laws.damped = true;
  laws.makes_joints = laws.makes_joints || law.joint.sets;
}

}  // namespace

bool StageLaws::pulls_or_rolls() const {
  return friction == Friction::rolling || std::ranges::any_of(table, [](const LawParameters& law) {
           return !law.is_plain() || law.cohesion > 0;
         });
}

std::vector<LawParameters> StageLaws::table_for(bool first_step) const {
  std::vector<LawParameters> entries = table;
  for (LawParameters& law : entries) law.joint.sets = law.joint.sets && first_step;
  return entries;
}

StageLaws laws_of(Scene& scene, const Stage& stage, const std::vector<double>& lightest,
                  double largest_radius) {
  const std::size_t count = lightest.size();
  std::vector<bool> on_wall(count);
  for (const WallSpec& wall : scene.walls) on_wall[wall.material.value_or(count - 1)] = true;

  StageLaws laws;
  laws.table.resize(count * count);
  laws.material_count = static_cast<Index>(count);
  laws.format = scene.needs_orientations() || std::ranges::any_of(stage.drives, &Drive::turns_freely)
                    ? RowFormat::rigid
                    : RowFormat::round;
  laws.springs = laws.ties = scene.has_lattices();
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count && lightest[a] < infinity; ++b) {
      const bool b_is_grain = lightest[b] < infinity;
      if (!b_is_grain && !on_wall[b]) continue;
      const ContactSpec& entry = stage.contact_between(a, b);
      LawParameters law = entry.parameters();
      const Elasticity elasticity = law_entry(law.law).elasticity;
      const double power = law_entry(law.law).damped_power;
      if (power > 0) law.damping = damping_for(law.restitution, power);
      if (elasticity == Elasticity::from_materials || elasticity == Elasticity::from_materials_and_depth) {
        law.stiffness =
            1 / (hertz_compliance(scene, a, true, entry) + hertz_compliance(scene, b, b_is_grain, entry));
        law.shear_share = 4 / (law.stiffness * (mindlin_compliance(scene, a) + mindlin_compliance(scene, b)));
        if (elasticity == Elasticity::from_materials_and_depth) law.stiffness *= scene.depth;
      } else if (elasticity == Elasticity::from_stiffness && power == 0) {
        warn_of_unresolved_spring(scene, stage, entry, lightest[a]);
      }
      add_joint(law, largest_radius, laws);
      laws.table[a * count + b] = law;
      // A wall's corner is side a of its contact with a mesh.
      if (!b_is_grain) laws.table[b * count + a] = law;
      add_needs(law, laws);
      if (b_is_grain) laws.cohesion = std::max(laws.cohesion, law.cohesion);
    }
  }
  const auto rebounds = [](const LawParameters& law) { return law.restitution > 0; };
  const auto has_springs = [](const LawParameters& law) {
    return law_entry(law.law).is_compliant || law.joint.law != 0;
  };
  laws.only_rebounds =
      std::ranges::any_of(laws.table, rebounds) && std::ranges::none_of(laws.table, has_springs);
  return laws;
}

}  // namespace riprap
