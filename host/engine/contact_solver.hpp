// Holds one step's rows on a device, and solves them to the tolerance.
#pragma once

#include <memory>
#include <optional>

#include "host/engine/contact_set.hpp"
#include "host/engine/shared_bodies.hpp"
#include "host/engine/step_problem.hpp"

namespace riprap {

template <int D>
using ContactSets = std::vector<std::unique_ptr<ContactSet<D>>>;

template <int D>
struct Solution {
  ContactSums<D> sums;
  int sweeps = 0;
  double residual = 0;
  double sweep_seconds = 0;
  SolverMemory memory;
  Gradient<D> flow;                    // of the cell
  std::optional<StepProblem> problem;  // if a copy was asked for
};

template <int D>
class ContactSolver {
 public:
  explicit ContactSolver(StepData<D>& data) : data_(data) {}

  void enter_stage();
  // Fills the slots, and has each set build its rows.
  void build(const ContactSets<D>& sets);
  // `kinetic_energy` sets the level below which impulses are rounding noise. `shared` is null in a run of one
  // process.
  Solution<D> solve(const ContactSets<D>& sets, const SolverMemory& memory, double kinetic_energy,
                    SharedBodies<D>* shared, bool copies_problem);

  // For the sets, while they build. `flags_before` is as in BatchPlaces.
  void lay_out(const Index* flags_before, ScheduledFormat<D>& format);
  void add(const DeformableRows<D>& rows) { problem_.deformable = rows; }
  [[nodiscard]] const Slot<D>* slots() const { return slots_.data(); }

  // Between steps.
  void discard_scratch() const { discard_all(fields_, slot_pairs_, slots_, last_slots_, position_of_); }

 private:
  void make_room();
  void start_cell(const ContactSets<D>& sets, CellUnknowns& unknowns) const;
  ContactSums<D> audit(const ContactSets<D>& sets, const Solved<D>& solved,
                       const SharedBodies<D>* shared) const;
  [[nodiscard]] RowCopy<D> copy_rows() const;

  StepData<D>& data_;
  Device& device_ = data_.device;
  SweepProblem<D> problem_{};
  RowCounts counts_;
  Buffer<double> fields_{device_};
  Buffer<SlotPair> slot_pairs_{device_};
  Buffer<Slot<D>> slots_{device_};
  Buffer<Slot<D>> last_slots_{device_};
  Buffer<Index> position_of_{device_};
  Buffer<SweepLayout> layout_{device_};
  Buffer<Range> batches_{device_};
  Buffer<SweepSums> sums_{device_};
};

}  // namespace riprap
