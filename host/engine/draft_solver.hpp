// Holds the rows in single precision, and runs the drafts of kernels/solver/draft.hpp.
#pragma once

#include "kernels/core/buffer.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap {

// What the sweeps of a step will have to reach, and the sizes whose rounding stands in their way.
struct DraftOutlook {
  Index contacts;
  double sweeps;        // of the last step
  double impulse_size;  // likewise, as in ErrorSums
  double kinetic_energy;
};

// Whether a draft would save work on the way to this control's target.
bool draft_pays(const SolveControl& control, const DraftOutlook& outlook);

// Within a factor of 256 of the step, so that it seldom changes. `steady` is any time of the stage, or
// infinite.
double time_unit(double steady, double time_step);

template <int D>
class DraftSolver {
 public:
  explicit DraftSolver(Device& device) : device_(device) {}

  // Improves the guess in rows that no sweep has touched yet, and gives the sweeps that it took. `room` is
  // the contacts that those have room for.
  int improve(const SweepProblem<D>& rows, std::size_t room, Index slot_count, const Units& units,
              SolveControl control, const DraftOutlook& outlook);

 private:
  void set_units(const ContactStore<D>& store, const Units& units);

  Device& device_;
  SweepProblem<D, float> problem_{};
  Buffer<double> scales_{device_};
  Buffer<float> fields_{device_};
  Buffer<Slot<D, float>> slots_{device_};
  Buffer<Slot<D, float>> last_slots_{device_};
};

}  // namespace riprap
