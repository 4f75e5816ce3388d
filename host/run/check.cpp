#include "host/run/check.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/geometry/lattice_moduli.hpp"
#include "host/run/experiment.hpp"
#include "host/setup/initial_state.hpp"
#include "host/setup/solid_start.hpp"
#include "host/structures/analysis.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

namespace {

std::string stages_and_verdict(const Scene& scene) {
  std::string text;
  for (const Stage& stage : scene.stages) {
    std::vector<std::string> ends;
    if (stage.duration && !stage.steps) ends.push_back(fmt::format("for a time of {:g}", *stage.duration));
    if (stage.steps) ends.push_back(fmt::format("for {} steps", *stage.steps));
    if (stage.stop_strain) ends.push_back(fmt::format("until a strain of {:g}", *stage.stop_strain));
    if (stage.stop_rest) ends.emplace_back("until rest");
    for (const Stop& stop : stage.stops)
      ends.push_back(fmt::format("until {} is {:g}", stop.column, stop.value));
    text += fmt::format("  stage {}: {}, {}\n", stage.name,
                        stage.chooses_steps() ? fmt::format("accuracy {:g}", stage.solver.accuracy)
                                              : fmt::format("time step {:g}", stage.time_step),
                        fmt::join(ends, " or "));
  }
  for (const std::string& warning : scene.warnings) text += "warning: " + warning + "\n";
  return text + "The scene is valid.\n";
}

// For choosing a lattice's springs.
std::string moduli_of_lattices(const Scene& scene, const State<2>& state) {
  if (scene.groups.size() != 1 ||
      scene.groups[0].lattice.value_or(LatticeSpec{}).wraps != std::array{true, true, false})
    return "";
  LatticeParts<2> lattice{{}, {}, {}, state.lattice.bonds, state.lattice.corners};
  for (const Grain<2>& grain : state.grains) lattice.nodes.push_back(grain.position);
  const auto [affine, relaxed] = lattice_moduli(lattice, state.cell.period);
  return fmt::format(
      "  lambda and mu, times the thickness: {:.5g} and {:.5g}; {:.5g} and {:.5g} if the strain is affine\n",
      relaxed[0], relaxed[1], affine[0], affine[1]);
}

template <int D>
std::string check_in(Scene scene) {
  const State<D> state = initial_state<D>(scene);
  const Model<D> model = build_model(std::move(scene), state);
  if (model.scene.any_stage([](const Stage& stage) { return !stage.stops.empty(); })) {
    cpu::CpuDevice device;
    const Experiment<D> with_known_columns(device, model, state);
  }
  std::string text = fmt::format("{}: {}", model.scene.path.string(), contents_of(model));
  if (model.solids.empty())
    text += fmt::format(" of radius {:.4g} to {:.4g}", model.sizes.smallest, model.sizes.levels.back());
  text += fmt::format(", {} wall{}\n", state.walls.size(), state.walls.size() == 1 ? "" : "s");
  for (const ShapeSpec& shape : model.scene.shapes) {
    if (!shape.report.empty()) text += fmt::format("  shapes.{}: {}\n", shape.name, shape.report);
  }
  if constexpr (D == 2) text += moduli_of_lattices(model.scene, state);
  return text + stages_and_verdict(model.scene);
}

std::string describe_structure(const Scene& scene) {
  cpu::CpuDevice device;
  return fmt::format("{}: {}\n", scene.path.string(), exact::checked_analysis(scene, device)->contents());
}

}  // namespace

std::string check_scene(Scene scene) {
  if (scene.is_structure()) {
    load_meshes<2>(scene, &scene.warnings);
    return describe_structure(scene) + stages_and_verdict(scene);
  }
  return scene.dimension == 2 ? check_in<2>(std::move(scene)) : check_in<3>(std::move(scene));
}

}  // namespace riprap
