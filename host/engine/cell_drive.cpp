#include "host/engine/cell_drive.hpp"

#include <fmt/format.h>

namespace riprap {

namespace {

// The displacement gradient of `first` followed by `second`.
template <int D>
Gradient<D> composed(const Gradient<D>& first, const Gradient<D>& second) {
  return {first.stretch + second.stretch + product(first.stretch, second.stretch),
          first.shear * (1 + second.stretch[0]) + second.shear * (1 + first.stretch[D - 1])};
}

template <int D>
Gradient<D> over(double time, const Gradient<D>& flow) {
  return {time * flow.stretch, time * flow.shear};
}

}  // namespace

template <int D>
CellStep<D> predict_cell(const Model<D>& model, const Stage& stage, const Clock& clock, double time_step,
                         const CellState<D>& cell) {
  CellStep<D> step{given_flow<D>(stage.cell, clock.time_since(stage.cell.since_stage) + time_step)};
  double volume = model.scene.depth;
  for (int i = 0; i < D; ++i) volume *= cell.period.length[i];
  for (int i = 0; i < D; ++i) {
    const std::optional<double>& stress = stage.cell.stress[static_cast<std::size_t>(i)];
    if (!stress) continue;
    // Left alone, a face keeps its speed, not its strain rate, so a cell under no stress grows only linearly.
    step.flow.stretch[i] = cell.flow.stretch[i] / (1 + time_step * cell.flow.stretch[i]);
    step.mobility[i] = 1 / model.cell_inertia;
    step.rate_changes[i] = -time_step * *stress * volume / model.cell_inertia;
  }
  return step;
}

template <int D>
CellMotion<D> integrate_cell(const Model<D>& model, double time_step, const CellState<D>& cell,
                             const Gradient<D>& flow) {
  CellMotion<D> motion{cell, composed(over(time_step / 2, cell.flow), over(time_step / 2, flow))};
  motion.cell.flow = flow;
  if (motion.deformation.bound() == 0) return motion;
  Period<D>& period = motion.cell.period;
  period.shift +=
      motion.deformation.stretch[0] * period.shift + motion.deformation.shear * period.length[D - 1];
  period.length += product(motion.deformation.stretch, period.length);
  period.shift = std::remainder(period.shift, period.length[0]);
  motion.cell.since_anchors = composed(cell.since_anchors, motion.deformation);
  motion.cell.shear_strain += motion.deformation.shear;
  for (int i = 0; i < D; ++i) {
    if (period.length[i] >= model.shortest_period && is_finite(period.length[i])) continue;
    throw RunError(fmt::format(
        "the cell's size along {} would become {:.4g}; these grains need a finite size of at least {:.4g}",
        axis_names[static_cast<std::size_t>(i)], period.length[i], model.shortest_period));
  }
  return motion;
}

template CellStep<2> predict_cell(const Model<2>&, const Stage&, const Clock&, double, const CellState<2>&);
template CellStep<3> predict_cell(const Model<3>&, const Stage&, const Clock&, double, const CellState<3>&);
template CellMotion<2> integrate_cell(const Model<2>&, double, const CellState<2>&, const Gradient<2>&);
template CellMotion<3> integrate_cell(const Model<3>&, double, const CellState<3>&, const Gradient<3>&);

}  // namespace riprap
