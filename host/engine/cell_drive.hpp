// Deforms a fully periodic cell: at given rates, or so as to hold given stresses.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// One step of the cell, before the contacts have answered.
template <int D>
struct CellStep {
  Gradient<D> flow;       // the given rates; on an axis under stress, the rate it would keep by itself
  Vec<D> rate_changes{};  // from the given stresses alone
  Vec<D> mobility{};      // change of rate per unit of impulse * branch; zero unless under stress
};

template <int D>
CellStep<D> predict_cell(const Model<D>& model, const Stage& stage, const Clock& clock, double time_step,
                         const CellState<D>& cell);

template <int D>
struct CellMotion {
  CellState<D> cell;
  Gradient<D> deformation;  // over the step
};

// Throws a RunError if the cell becomes too small for its grains.
template <int D>
CellMotion<D> integrate_cell(const Model<D>& model, double time_step, const CellState<D>& cell,
                             const Gradient<D>& flow);

}  // namespace riprap
