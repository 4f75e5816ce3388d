#include "host/measures/error_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "host/measures/measures.hpp"
#include "host/model/time_scales.hpp"

namespace riprap {

namespace {

double energy_turnover(const Series& series) {
  double scale = 0;
  for (const char* name : {"kinetic_energy", "elastic_energy", "work", "dissipation"})
    scale = std::max(scale, largest_size(series.column(name)));
  return scale;
}

double loosest_accuracy(const Scene& scene) {
  double loosest = 0;
  for (const Stage& stage : scene.stages) loosest = std::max(loosest, stage.solver.accuracy);
  return loosest;
}

bool gives_steps(const Scene& scene) {
  return !std::ranges::all_of(scene.stages, &Stage::chooses_steps);
}

constexpr const char* leave_step_out = "Leave time_step out, and the engine chooses it";

// For an error that has been seen.
template <int D>
std::string cause_and_cure(const Model<D>& model, const Totals<D>& totals) {
  if (totals.unconverged_steps > 0) return "The cause is the steps that did not converge.";
  if (totals.errors.loose_steps > 0)
    return fmt::format(
        "The cause is solver.tolerance, which is too loose for this scene in {} of {} steps. Leave it out, "
        "and the engine judges each solve itself.",
        totals.errors.loose_steps, totals.steps);
  if (gives_steps(model.scene))
    return fmt::format("The cause is the length of the time step. {}.", leave_step_out);
  return "Lower solver.accuracy, and see whether the results change.";
}

template <int D>
void warn_of_coarse_steps(const Totals<D>& totals, std::vector<std::string>& warnings) {
  const auto warn = [&](StepLimit limit, double least, const char* harm) {
    const double count = totals.errors.coarse_steps[limit];
    if (count <= least) return;
    warnings.push_back(
        fmt::format("The time step is too long in {} of {} steps: {}. {}: about {:.1e} in those steps.",
                    count, totals.steps, harm, leave_step_out, totals.errors.advice[limit] / count));
  };
  const double many = 0.2 * static_cast<double>(totals.errors.loaded_steps);
  warn(StepLimit::impacts, many, "it merges impacts or misplaces them, which changes friction and rebounds");
  warn(StepLimit::turning, many, "shapes turn so far in one that their corners dig in");
  warn(StepLimit::strain, many,
       "it cannot follow the ringing of meshes or bonds, which theta = 0.5 does not damp");
  warn(StepLimit::cohesion, many,
       "grains cross the range of cohesion within one, which changes its strength");
  warn(StepLimit::bonds, 0,
       "bonds go well past their strength before they break, which makes them too strong");
}

template <int D>
void warn_of_overlap(const Snapshot<D>& snapshot, std::vector<std::string>& warnings) {
  const Model<D>& model = snapshot.model;
  const Totals<D>& totals = snapshot.state.totals;
  const double accuracy = loosest_accuracy(model.scene);
  const double deepest = std::max(totals.peak_overlap, max_overlap(snapshot));
  const double at_start = totals.steps > 0 ? totals.errors.first_overlap : deepest;
  const bool springs = std::ranges::any_of(model.laws, &StageLaws::springs);
  if (deepest > 0.1 * model.sizes.smallest) {
    const std::string cause = at_start > deepest / 2
                                  ? "The sample overlaps from the start, and hard contacts keep an overlap."
                              : springs && totals.errors.sinking <= 5 * accuracy
                                  ? "The springs are too soft for their load, or the sample starts so."
                                  : cause_and_cure(model, totals);
    warnings.push_back(fmt::format("Bodies overlapped by up to {:.0f} % of the smallest radius. {}",
                                   100 * deepest / model.sizes.smallest, cause));
  } else if (totals.errors.sinking > 5 * accuracy && at_start > deepest / 2) {
    warnings.push_back(fmt::format(
        "The sample overlaps from the start, by up to {:.1e} diameters, and hard contacts keep an overlap.",
        at_start / (2 * model.sizes.mean)));
  } else if (totals.errors.sinking > 5 * accuracy) {
    warnings.push_back(
        fmt::format("Hard contacts sank by a mean of {:.1e} diameters, where solver.accuracy is {:g}. {}",
                    totals.errors.sinking, accuracy, cause_and_cure(model, totals)));
  } else if (totals.errors.creep > accuracy) {
    warnings.push_back(fmt::format(
        "Contacts that should be at rest crept by {:.1e} diameters, enough to topple a tall stack. {}",
        totals.errors.creep, cause_and_cure(model, totals)));
  } else if (std::ranges::any_of(model.laws, &StageLaws::damped) && totals.errors.loose_steps > 10) {
    warnings.push_back("Damped springs or joints yield to what the solves miss, and may seem too soft. " +
                       cause_and_cure(model, totals));
  }
}

template <int D>
void warn_of_energy(const Snapshot<D>& snapshot, std::vector<std::string>& warnings) {
  const Scene& scene = snapshot.model.scene;
  const Totals<D>& totals = snapshot.state.totals;
  if (const double created = relative_energy_created(snapshot); created > 0.01) {
    const bool rebounds = std::ranges::any_of(snapshot.model.laws, [](const StageLaws& laws) {
      return !laws.only_rebounds && std::ranges::any_of(laws.table, [](const LawParameters& law) {
        return law.restitution > 0 && !law_entry(law.law).is_compliant;
      });
    });
    const bool solved = totals.unconverged_steps == 0 && totals.errors.loose_steps == 0;
    warnings.push_back(fmt::format(
        "The contacts created energy: {:.0f} % of all that the run turned over. {}", 100 * created,
        rebounds && solved
            ? "The cause is Newton's law of impact, which is not kept from gaining energy beside contacts "
              "with springs. Lower the restitution, or give all contacts springs."
            : cause_and_cure(snapshot.model, totals)));
  }
  if (const double damped = ratio(totals.errors.step_damping, energy_turnover(snapshot.history.series));
      totals.fracture.broken_bonds > 0 && damped > 0.1) {
    warnings.push_back(fmt::format(
        "solver.theta damps the bonds in proportion to the step, and took {:.0f} % of the energy, so their "
        "breaking depends on the step. Leave time_step out, or use theta = 0.5 and give the lattice a "
        "damping of its own.",
        100 * damped));
  }
  // The rows may all fall where a sine has given no energy.
  const double rounding = 1e-12 * snapshot.model.mean_mass * snapshot.mean_diameter() *
                          time_scales_of(snapshot.model, snapshot.stage, snapshot.state).acceleration;
  if (const double error = relative_energy_error(snapshot.history.series);
      error > 0.01 && !(largest_size(snapshot.history.series.column("energy_error")) < rounding)) {
    warnings.push_back(
        fmt::format("The energy balance is off by {:.3g} %: the time step is too long for the {}. {}.",
                    100 * error, scene.has_meshes() ? "springs or the plastic flow" : "springs",
                    gives_steps(scene) ? leave_step_out : "Lower solver.accuracy"));
  }
}

// In the study `peeling`, the force is 12 % too high at 15 facets to that length, and 2 % at 140.
template <int D>
bool is_too_coarse_for(const JointParameters& joint, const SolidModel<D>& solids) {
  if (joint.law != cohesive_zone_law) return false;
  return std::ranges::any_of(solids.elements, [&](const Element<D>& element) {
    const SolidMaterial& material = solids.materials[element.material];
    const double young = material.shear * (2 + material.lame / (material.lame + material.shear));
    return young * joint.final_opening / (2 * joint.strength) < 50 * solids.mean_facet_width;
  });
}

template <int D>
void warn_of_laws(const Snapshot<D>& snapshot, std::vector<std::string>& warnings) {
  const Model<D>& model = snapshot.model;
  const auto any_law = [&](auto&& holds) {
    return std::ranges::any_of(model.laws,
                               [&](const StageLaws& laws) { return std::ranges::any_of(laws.table, holds); });
  };
  if (any_law([&](const LawParameters& law) { return law.capillary.rupture > model.sizes.smallest; }))
    warnings.emplace_back(
        "A liquid bridge reaches further than the smallest radius, where its formula does not hold. Its "
        "volume is that of one bridge, in the scene's units.");
  if (D == 3 && !model.scene.meshes.empty() &&
      std::any_of(model.laws.begin() + 1, model.laws.end(), std::mem_fn(&StageLaws::makes_joints)))
    warnings.emplace_back(
        "In 3D, a joint made under load between meshes whose nodes do not face each other starts unevenly "
        "stressed. It can lose a tenth of that load from its strength; make the meshes match.");
  if (any_law([&](const LawParameters& law) { return is_too_coarse_for(law.joint, model.solids); }))
    warnings.emplace_back(
        "A cohesive zone softens over too few facets, so a crack that runs along it is too strong. Keep them "
        "under a fiftieth of Young's modulus times fracture_energy over tensile_strength squared: refine "
        "the mesh, or lower the strength.");
  const Series& series = snapshot.history.series;
  if (snapshot.state.clock.stage + 1 == std::ssize(model.scene.stages) && series.rows.size() > 1 &&
      series.has("joints") && largest_size(series.column("joints")) == 0 &&
      snapshot.state.totals.work.lost_in_bonds == 0)
    warnings.emplace_back(
        "No joint was made. They are made in the first step of the stage that gives their key, between "
        "bodies that touch or lie within their gap; a cohesive zone needs two flat faces.");
}

}  // namespace

double relative_energy_error(const Series& series) {
  const double scale = energy_turnover(series);
  return scale > 0 ? largest_size(series.column("energy_error")) / scale : 0;
}

template <int D>
double relative_energy_created(const Snapshot<D>& snapshot) {
  // In a sample at rest, all energy is rounding. The work of its forces over the allowed overlap is a floor.
  const Totals<D>& totals = snapshot.state.totals;
  double moment = 0;
  for (int i = 0; i < D; ++i) moment += std::abs(totals.moment_impulse[i * D + i]);
  const double floor =
      snapshot.time > 0 ? 100 * loosest_accuracy(snapshot.model.scene) * moment / snapshot.time : 0;
  const double scale = std::max(energy_turnover(snapshot.history.series), floor);
  return scale > 0 ? totals.errors.created_energy / scale : 0;
}

template <int D>
std::vector<std::string> step_warnings(const Model<D>& model, const Totals<D>& totals) {
  std::vector<std::string> warnings;
  if (totals.unconverged_steps > 0) {
    warnings.push_back(fmt::format(
        "{} of {} steps did not converge: the solver stopped at max_sweeps, with a residual of up to {:.2g}. "
        "Their forces are less exact, and overlaps they leave are kept. Raise solver.max_sweeps. If that "
        "does not help, rigid bodies are being driven into less room than they need.",
        totals.unconverged_steps, totals.steps, totals.worst_residual));
  }
  const bool thrown =
      totals.errors.loose_steps > 0 && totals.errors.created_energy > 0.1 * totals.errors.most_lost;
  if (totals.hasty_steps > 0 && gives_steps(model.scene)) {
    warnings.push_back(
        fmt::format("{}: in {} of {} steps, bodies moved against each other by more than the smallest radius "
                    "(up to {:.3g} times it), so grains can pass through each other. {}",
                    thrown ? "Loose solves threw bodies about" : "The time step is too long",
                    totals.hasty_steps, totals.steps, totals.longest_travel / model.sizes.smallest,
                    thrown ? "Leave solver.tolerance out."
                           : fmt::format("Leave time_step out, or divide it by {:.0f} or more.",
                                         std::ceil(2 * totals.longest_travel / model.sizes.smallest))));
  }
  return warnings;
}

template <int D>
std::vector<std::string> error_warnings(const Snapshot<D>& snapshot) {
  std::vector<std::string> warnings = step_warnings(snapshot.model, snapshot.state.totals);
  warn_of_energy(snapshot, warnings);
  warn_of_overlap(snapshot, warnings);
  // A solve that is wrong makes the motion wild, and no step would mend that.
  if (warnings.empty() || snapshot.state.totals.errors.loose_steps == 0)
    warn_of_coarse_steps(snapshot.state.totals, warnings);
  warn_of_laws(snapshot, warnings);
  return warnings;
}

#define RIPRAP_INSTANTIATE_ERROR_WARNINGS(D)                                          \
  template double relative_energy_created(const Snapshot<D>&);                        \
  template std::vector<std::string> step_warnings(const Model<D>&, const Totals<D>&); \
  template std::vector<std::string> error_warnings(const Snapshot<D>&)
RIPRAP_INSTANTIATE_ERROR_WARNINGS(2);
RIPRAP_INSTANTIATE_ERROR_WARNINGS(3);

}  // namespace riprap
