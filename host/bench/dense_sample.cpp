#include "host/bench/dense_sample.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/engine/simulation.hpp"
#include "host/import/scene_file.hpp"
#include "host/setup/initial_state.hpp"

namespace riprap {

namespace {

std::string vector_text(int dimension, int axis, double on_axis, double elsewhere = 0) {
  std::vector<double> entries(static_cast<std::size_t>(dimension), elsewhere);
  entries[static_cast<std::size_t>(axis)] = on_axis;
  return fmt::format("[{:e}]", fmt::join(entries, ", "));
}

}  // namespace

Scene dense_scene(int dimension, std::int64_t count, const std::vector<std::string>& overrides) {
  const double solid =
      static_cast<double>(count) * (dimension == 2 ? ball_volume<2>(0.01206) : ball_volume<3>(0.01211));
  const double side = std::pow(solid / (dimension == 2 ? 0.80 : 0.60), 1.0 / dimension) + 0.008;
  std::string text =
      fmt::format(R"(
format = 1
dimension = {}
materials.steel.density = 7800
materials.smooth = {{}}
contacts.default.friction = 0.3
contacts.walls.between = ["steel", "smooth"]
grains.sample = {{ material = "steel", count = {}, radius = [0.010, 0.014], region = [{}, {}] }}
solver.tolerance = 1e-4
solver.max_sweeps = 1000000
stages = [{{ name = "load", time_step = 5e-5, duration = 1 }}]
)",
                  dimension, count, vector_text(dimension, 0, 0), vector_text(dimension, 0, side, side));
  const double wall_mass = 7800 * 0.012 * std::pow(side, dimension - 1);
  for (int axis = 0; axis < dimension; ++axis) {
    text += fmt::format("walls.low{} = {{ point = {}, normal = {}, material = \"smooth\" }}\n", axis,
                        vector_text(dimension, axis, 0), vector_text(dimension, axis, 1));
    text += fmt::format(
        "walls.high{} = {{ point = {}, normal = {}, material = \"smooth\", mass = {:e}, pressure = {} }}\n",
        axis, vector_text(dimension, axis, side), vector_text(dimension, axis, -1), wall_mass,
        axis == 0 ? 2e4 : 1e4);
  }
  return parse_scene(text, "bench", overrides);
}

template <int D>
State<D> dense_state(Device& device, std::int64_t count) {
  Scene scene = dense_scene(D, count, {"solver.max_sweeps=200"});
  State<D> state = initial_state<D>(scene);
  for (Grain<D>& grain : state.grains) grain.radius *= 1.012;
  const Model<D> model = build_model(std::move(scene), state);
  Simulation<D> simulation(device, model, state);
  for (int step = 0; step < 5; ++step) simulation.step();
  return simulation.state();
}

template State<2> dense_state(Device&, std::int64_t);
template State<3> dense_state(Device&, std::int64_t);

}  // namespace riprap
