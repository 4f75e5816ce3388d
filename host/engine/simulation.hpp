// A model and its state on one device, advanced step by step.
#pragma once

#include "host/engine/contact_solver.hpp"
#include "host/engine/heat_set.hpp"
#include "host/engine/solid_set.hpp"
#include "host/engine/step_control.hpp"
#include "host/util/stopwatch.hpp"

namespace riprap {

struct PhaseTimes {
  static constexpr std::array names{"predict", "find_pairs", "schedule", "build_contacts",
                                    "sweeps",  "audit",      "integrate"};
  enum Phase : std::size_t { predict, find_pairs, schedule, build_contacts, sweeps, audit, integrate };

  std::array<double, names.size()> seconds{};
};

template <int D>
struct StepReport {
  int sweeps = 0;
  double residual = 0;
  Index contacts = 0;
  double max_overlap = 0;
  double translation_energy = 0;  // of grains, meshes and loaded walls
  double push_moment = 0;         // with twice the meshes' elastic energy
  Box<D> grain_bounds;            // at mid-step
  bool overloaded = false;        // a floe bears more than it is known to
  double fastest = 0;             // a bound on the bodies' speeds
  int draft_sweeps = 0;           // of the sweeps, those in single precision
};

template <int D>
class Simulation {
 public:
  // The device and the model must outlive it. It carries on the timings, requests and factors of an `earlier`
  // one.
  Simulation(Device& device, const Model<D>& model, const State<D>& state,
             const Simulation* earlier = nullptr);

  // If it throws, the state is still that from before the step. One that the engine chooses ends no later
  // than `until`, a time in the stage.
  StepReport<D> step(double until = infinity);
  // The latest time in the stage at which the next step can end.
  [[nodiscard]] double horizon(double until) const { return std::max(plan(until).end, coast_end(until)); }
  // The next step leaves a copy of its contact problem here.
  void copy_next_step_to(SolvedStep& copy) { step_copy_ = &copy; }
  void begin_next_stage();
  // The grains' displacements count from here.
  void clear_travel();
  // For a subdomain; they then follow its grains.
  void set_bands(std::vector<Index> bands) { shared_->set_bands(std::move(bands)); }
  [[nodiscard]] SliceSums<D> slices() const { return data_.slices.sums(); }
  void restart_slices(const SliceSums<D>& sums) { data_.slices.restart(sums); }

  [[nodiscard]] State<D> state() const;
  [[nodiscard]] const Clock& clock() const { return data_.clock; }
  [[nodiscard]] double time() const { return data_.clock.time(); }
  [[nodiscard]] const Stage& stage() const { return data_.stage(); }
  [[nodiscard]] const Totals<D>& totals() const { return data_.totals; }
  [[nodiscard]] const std::vector<WallState<D>>& walls() const { return data_.walls.walls(); }

  // Then the first bodies, which have to be fetched from the device.
  [[nodiscard]] std::vector<WallState<D>> bounding_walls() const;
  // Whether a step that is cut far shorter than the last would show forces that are not the sample's.
  [[nodiscard]] bool minds_a_cut_step() const;
  // As the last step saw them.
  [[nodiscard]] const SampleMarks<D>& marks() const { return data_.marks; }
  [[nodiscard]] const CellState<D>& cell() const { return data_.cell; }

  [[nodiscard]] const PhaseTimes& phase_times() const { return times_; }
  // A GPU runs behind the host, so its phases are only told apart by waiting after each.
  void wait_after_each_phase() { wait_after_phase_ = true; }
  // The next step then builds one, for timing.
  void discard_neighbour_list() { reach_ = {}; }

 private:
  struct Attempt {
    Solution<D> solution;
    MotionSums<D> bodies;
    WallMotion<D> walls;
    CellMotion<D> cell;
    ElementSums elements;
    Box<D> bounds;
    StepEvidence evidence;
    bool stands_still = false;
    bool rests = false;  // so that all steps to come would be like it
  };

  // The step, in simulation.cpp.
  [[nodiscard]] PlannedStep plan(double until) const;
  void set_length(const PlannedStep& planned);
  // Nothing if it is too long, and the pace then holds a shorter one.
  std::optional<Attempt> try_step(const PlannedStep& planned, bool must_converge);
  Prediction<D> predict();
  [[nodiscard]] Margins travel(const Prediction<D>& prediction, const Box<D>& velocities,
                               const std::vector<WallState<D>>& walls, const Gradient<D>& flow) const;
  [[nodiscard]] Margins margins_for(const Margins& travel) const;
  [[nodiscard]] Margins first_margins(const Prediction<D>& prediction) const;
  [[nodiscard]] Reach reach_for(const Margins& margins) const;
  void update_neighbours(Prediction<D>& prediction, const Margins& margins);
  void find_contacts(const Margins& margins);
  Solution<D> solve(const Prediction<D>& prediction);
  Attempt integrate(Solution<D> solution);
  void update_schedule();
  bool wake_missed_contacts();
  [[nodiscard]] double slow_margin(const Margins& margins) const;
  [[nodiscard]] bool outran_slow_margin(const Margins& margins, const Attempt& attempt) const;
  void limit_rebounds(Attempt& attempt, const Prediction<D>& prediction);
  void limit_recovery(Attempt& attempt, const Prediction<D>& prediction);
  bool outruns_joints(const PlannedStep& planned, const Margins& foreseen);
  StepReport<D> commit(Attempt attempt, const PlannedStep& planned, double until);
  void end_phase(PhaseTimes::Phase phase);

  // In simulation_errors.cpp.
  [[nodiscard]] StepEvidence evidence_of(const Margins& travelled) const;
  void add_evidence(Attempt& attempt, const Prediction<D>& prediction) const;
  [[nodiscard]] bool stands_still(const Attempt& attempt, const Prediction<D>& prediction) const;
  [[nodiscard]] bool rests(const Attempt& attempt, const Prediction<D>& prediction) const;
  [[nodiscard]] double coast_end(double until) const;
  void count_work(const Solution<D>& solution);
  void record_errors(const Attempt& attempt, const PlannedStep& planned);

  // To and from a State, in simulation_state.cpp.
  void take_bodies(const State<D>& state, const SolidSet<D>* earlier);
  void list_at_anchors(const State<D>& state);
  void list_neighbours(const Reach& reach, const State<D>* unloaded);
  void load_contacts(const State<D>& state);
  void enter_stage();
  void discard_scratch() const;

  StepData<D> data_;
  std::vector<std::unique_ptr<BodySet<D>>> body_sets_;
  ContactSets<D> contact_sets_;
  SolidSet<D>* solids_ = nullptr;     // among the body sets, if there is one
  std::unique_ptr<HeatSet<D>> heat_;  // null in a scene without heat
  ContactSolver<D> solver_{data_};
  std::unique_ptr<SharedBodies<D>> shared_;  // null in a run of one process
  std::vector<Index> group_sizes_;
  Population<D> population_;
  Reach reach_;
  SolverMemory solver_memory_;
  Pace pace_;
  SolvedStep* step_copy_ = nullptr;
  PhaseTimes times_;
  Stopwatch stopwatch_;
  bool wait_after_phase_ = false;
};

}  // namespace riprap
