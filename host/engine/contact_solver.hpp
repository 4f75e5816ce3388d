// Holds one step's rows on a device, and solves them as far as the accuracy asks.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/engine/contact_set.hpp"
#include "host/engine/direct_step.hpp"
#include "host/engine/draft_solver.hpp"
#include "host/engine/shared_bodies.hpp"
#include "host/engine/step_problem.hpp"

namespace riprap {

template <int D>
using ContactSets = std::vector<std::unique_ptr<ContactSet<D>>>;

template <int D>
struct Solution {
  ContactSums<D> sums;
  int sweeps = 0;
  int draft_sweeps = 0;  // of those
  double residual = 0;
  bool converged = true;
  int direct_solves = 0;
  SolveVerdict verdict;
  double sweep_seconds = 0;
  SolverMemory memory;
  Gradient<D> flow;                    // of the cell
  std::optional<StepProblem> problem;  // if a copy was asked for

  // By the contacts.
  [[nodiscard]] double gained_energy() const {
    return -sums.work.lost_in_normal - sums.work.lost_in_sliding - sums.work.lost_in_rolling;
  }
  // The most that the error of the solve explains.
  [[nodiscard]] double doubtful_energy() const {
    return 5 * std::sqrt(sums.residual.size * sums.residual.change) + 1e-12 * sums.residual.size;
  }
  [[nodiscard]] double created_energy() const {
    return gained_energy() > doubtful_energy() ? gained_energy() : 0;
  }
};

// The share of the kinetic energy that hard contacts between shapes may gain in a step.
inline constexpr double most_gain = 1e-3;

template <int D>
class ContactSolver {
 public:
  explicit ContactSolver(StepData<D>& data) : data_(data) {}

  void enter_stage();
  // Fills the slots, and has each set build its rows.
  void build(const ContactSets<D>& sets);
  // The prediction sets the level of rounding noise. `shared` is null in a run of one process.
  Solution<D> solve(const ContactSets<D>& sets, const SolverMemory& memory, const Prediction<D>& prediction,
                    SharedBodies<D>* shared, bool copies_problem);

  // For the sets, while they build. `flags_before` is as in BatchPlaces, and the format has its history.
  // Gives the number of its items.
  Index lay_out(const Index* flags_before, ScheduledFormat<D>& format);
  void add(const DeformableRows<D>& rows) { problem_.deformable = rows; }
  [[nodiscard]] const Slot<D>* slots() const { return slots_.data(); }

  // Between steps.
  void discard_scratch() const {
    discard_all(fields_, slot_pairs_, slots_, last_slots_, position_of_, contacts_);
  }

 private:
  static constexpr int least_stack = 16;  // in contacts

  // One solve in progress.
  struct Work {
    const ContactSets<D>& sets;
    SharedBodies<D>* shared;
    const SolveJudge judge;
    double noise_floor;
    double speed2;
    double kinetic_energy;
    SolveControl control{};
    Solution<D> solution{};
    int earlier_sweeps = 0;  // before the control was last started
  };

  void start_sweeps(Work& work);
  // Sets the control's target, for a solve of at most this many sweeps.
  static void aim(Work& work, int most);
  void draft(Work& work, const Prediction<D>& prediction);
  // Sweeps until the control stops or the solve has taken `most` of them, and audits.
  void sweep(Work& work, int most);
  void sweep_until_met(Work& work, int most, bool polishes);
  [[nodiscard]] bool can_solve_directly(const Work& work) const;
  // The sweeps start again, from their impulses as this has changed them. Nothing happens where a law has no
  // plain matrices.
  void restart(Work& work, const std::function<void(StepProblem&)>& change);
  DirectOutcome finish_directly(Work& work, const DirectGoal& goal);
  void unload(Work& work);
  bool converges_within(Work& work, int sweeps);
  void converge(Work& work);
  void polish(Work& work);
  void polish_rebound(Work& work);
  [[nodiscard]] bool may_have_slow_island(const Work& work, double most_speed) const;
  void polish_islands(Work& work);

  void make_room();
  void start_cell(CellUnknowns& unknowns) const;
  ContactSums<D> audit(const ContactSets<D>& sets, const Solved<D>& solved,
                       const SharedBodies<D>* shared) const;
  [[nodiscard]] RowCopy<D> copy_rows() const;
  // With what the lattices' corners do to it.
  [[nodiscard]] CellStep<D> cell_before_contacts() const;

  StepData<D>& data_;
  Device& device_ = data_.device;
  SweepProblem<D> problem_{};
  RowCounts counts_;
  Buffer<double> fields_{device_};
  Buffer<SlotPair> slot_pairs_{device_};
  Buffer<Slot<D>> slots_{device_};
  Buffer<Slot<D>> last_slots_{device_};
  Buffer<Index> position_of_{device_};
  Buffer<Index> contacts_{device_};
  Buffer<Index> position_end_{device_};
  Buffer<SweepLayout> layout_{device_};
  Buffer<Range> batches_{device_};
  Buffer<SweepSums> sums_{device_};
  DraftSolver<D> drafts_{device_};
};

}  // namespace riprap
