// Builds one step's contacts on a device and solves them to the tolerance.
#pragma once

#include "host/engine/cell_drive.hpp"
#include "host/engine/point_solver.hpp"
#include "host/engine/shared_bodies.hpp"
#include "host/engine/touch_solver.hpp"
#include "kernels/contact/audit.hpp"

namespace riprap {

// How far apart two bodies may be at mid-step and still touch by the next.
using Margins = Reach;

template <int D>
struct Solution {
  ContactSums<D> sums;
  int sweeps = 0;
  double residual = 0;
  double sweep_seconds = 0;
  SolverMemory memory;
  Vec<D> rate_changes{};  // of a cell under stress
};

template <int D>
class ContactSolver {
 public:
  explicit ContactSolver(Device& device) : device_(device) {}

  void set_stage(const Stage& stage, const StageLaws& laws);

  void build(const Bodies<D>& bodies, const Packing<D>& packing, const Schedule& schedule,
             const Margins& margins, Index touch_count, Buffer<ContactForce<D>>& next_forces);
  // In place of `build`, in a scene with shapes.
  void build_points(const Schedule& schedule, PointSolver<D>& points, const ShapeSet<D>& shapes,
                    const PointFinder<D>& finder);
  // After `build`, in a scene with meshes.
  void add_touches(const Bodies<D>& bodies, const Schedule& schedule, TouchSolver<D>& touches,
                   const SolidSet<D>& solids, const TouchFinder<D>& finder);
  // `kinetic_energy` sets the level below which impulses are rounding noise. `shared` is null in a run of one
  // process.
  Solution<D> solve(const SolverMemory& memory, double kinetic_energy, const CellStep<D>& cell,
                    SharedBodies<D>* shared);

  // Between steps.
  void discard_scratch() const {
    discard_all(fields_, slot_pairs_, slots_, last_slots_, flags_, flags_before_, contact_of_);
  }

  [[nodiscard]] const Buffer<Index>& contact_of() const { return contact_of_; }
  [[nodiscard]] const Slot<D>* slots() const { return slots_.data(); }

 private:
  FillSlots<D> make_room(const Bodies<D>& bodies, const Schedule& schedule, Index pair_count,
                         Index touch_count);
  void lay_out(const Schedule& schedule, const BatchPlaces& places, Index touch_count);

  Device& device_;
  const Stage* stage_ = nullptr;
  SweepProblem<D> problem_{};
  AuditContacts<D> audit_{};
  TouchSolver<D>* touches_ = nullptr;
  PointSolver<D>* points_ = nullptr;
  Buffer<double> fields_{device_};
  Buffer<SlotPair> slot_pairs_{device_};
  Buffer<Slot<D>> slots_{device_};
  Buffer<Slot<D>> last_slots_{device_};
  Buffer<Index> flags_{device_};
  Buffer<Index> flags_before_{device_};
  Buffer<Index> contact_of_{device_};
  Buffer<SweepLayout> layout_{device_};
  Buffer<Range> batches_{device_};
  Buffer<SweepSums> sums_{device_};
};

}  // namespace riprap
