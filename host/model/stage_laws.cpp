#include "host/model/stage_laws.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace riprap {

namespace {

const ContactSpec& entry_for(const Stage& stage, std::size_t a, std::size_t b) {
  const std::array<std::size_t, 2> pair{std::min(a, b), std::max(a, b)};
  const auto named = std::find_if(stage.contacts.begin(), stage.contacts.end(),
                                  [&](const ContactSpec& entry) { return entry.between == pair; });
  return named != stage.contacts.end() ? *named : stage.contacts.front();
}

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
  if (entry.shapes_tangent) laws.format = RowFormat::rigid;
  laws.ties = laws.ties || (entry.shapes_tangent && law.law != rebounding_law);
  if (law.friction > 0 || entry.shapes_tangent) laws.friction = std::max(laws.friction, Friction::sliding);
  if (law.rolling_friction > 0) laws.friction = Friction::rolling;
  laws.range = std::max(laws.range, law.range);
  laws.history_size = std::max(laws.history_size, entry.history_size);
}

}  // namespace

StageLaws laws_of(Scene& scene, const Stage& stage, const std::vector<double>& lightest) {
  const std::size_t count = lightest.size();
  std::vector<bool> on_wall(count);
  for (const WallSpec& wall : scene.walls) on_wall[wall.material.value_or(count - 1)] = true;

  StageLaws laws;
  laws.table.resize(count * count);
  laws.format = scene.needs_orientations() ? RowFormat::rigid : RowFormat::round;
  laws.springs = laws.ties = scene.has_lattices();
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count && lightest[a] < infinity; ++b) {
      const bool b_is_grain = lightest[b] < infinity;
      if (!b_is_grain && !on_wall[b]) continue;
      const ContactSpec& entry = entry_for(stage, a, b);
      LawParameters law = entry.parameters();
      const Elasticity elasticity = law_entry(law.law).elasticity;
      if (elasticity == Elasticity::from_materials) {
        law.stiffness =
            1 / (hertz_compliance(scene, a, true, entry) + hertz_compliance(scene, b, b_is_grain, entry));
      } else if (elasticity == Elasticity::from_stiffness) {
        warn_of_unresolved_spring(scene, stage, entry, lightest[a]);
      }
      law.range = std::max(law.cohesion_range, law_entry(law.law).range(law));
      laws.table[a * count + b] = law;
      // A wall's corner is side a of its contact with a mesh.
      if (!b_is_grain) laws.table[b * count + a] = law;
      add_needs(law, laws);
      if (b_is_grain) laws.cohesion = std::max(laws.cohesion, law.cohesion);
    }
  }
  return laws;
}

}  // namespace riprap
