// A model and its state on one device, advanced step by step.
#pragma once

#include "host/engine/contact_solver.hpp"
#include "host/engine/slice_tally.hpp"
#include "host/engine/solved_step.hpp"
#include "host/engine/wall_set.hpp"
#include "host/util/stopwatch.hpp"
#include "kernels/motion/grains.hpp"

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
};

template <int D>
class Simulation {
 public:
  // The device and the model must outlive it.
  Simulation(Device& device, const Model<D>& model, const State<D>& state, const PhaseTimes& earlier = {});

  // If it throws, the state is still that from before the step.
  StepReport<D> step();
  // The next step leaves a copy of its contact problem here.
  void copy_next_step_to(SolvedStep<D>& copy) { step_copy_ = &copy; }
  void begin_next_stage();
  // For a part of a sample; they then follow its grains.
  void set_bands(std::vector<Index> bands) { shared_->set_bands(std::move(bands)); }
  void restart_slices(const SliceSums<D>& sums) { slices_.restart(sums); }

  [[nodiscard]] State<D> state() const;
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] double time() const { return clock_.time(stage().time_step); }
  [[nodiscard]] const Stage& stage() const {
    return model_.scene.stages[static_cast<std::size_t>(clock_.stage)];
  }
  [[nodiscard]] const Totals<D>& totals() const { return totals_; }
  [[nodiscard]] const std::vector<WallState<D>>& walls() const { return walls_.walls(); }

  // Then the first bodies, which have to be fetched from the device.
  [[nodiscard]] std::vector<WallState<D>> bounding_walls() const;
  [[nodiscard]] const CellState<D>& cell() const { return cell_; }

  [[nodiscard]] const PhaseTimes& phase_times() const { return times_; }
  // A GPU runs behind the host, so its phases are only told apart by waiting after each.
  void wait_after_each_phase() { wait_after_phase_ = true; }
  // The next step then builds one, for timing.
  void discard_neighbour_list() { reach_ = {}; }

 private:
  struct Attempt {
    Solution<D> solution;
    MotionSums<D> grains;
    WallMotion<D> walls;
    CellMotion<D> cell;
    ElementSums elements;
    double forcing_work = 0;
  };

  struct Shapes {
    Shapes(Device& device, const Model<D>& model, const ShapeState<D>& state)
        : grains(device, model, state), finder(device, state, model.scene.has_cracks()), solver(device) {}

    ShapeSet<D> grains;
    PointFinder<D> finder;
    PointSolver<D> solver;
  };

  struct Meshes {
    Meshes(Device& device, const Model<D>& model, const SolidState<D>& state)
        : bodies(device, model, state), finder(device, model, state.touches), solver(device) {}

    SolidSet<D> bodies;
    TouchFinder<D> finder;
    TouchSolver<D> solver;
  };

  Prediction<D> predict();
  [[nodiscard]] Margins travel(const Prediction<D>& prediction, const Box<D>& velocities,
                               const std::vector<WallState<D>>& walls, const Gradient<D>& flow) const;
  [[nodiscard]] Margins margins_for(const Margins& travel) const;
  void find_pairs(Prediction<D>& prediction, const Margins& margins);
  void schedule();
  void build_contacts(const Margins& margins);
  Attempt solve_and_integrate(const Prediction<D>& prediction);
  StepReport<D> accept(Attempt attempt, const Prediction<D>& prediction, const Margins& travelled);

  [[nodiscard]] Bodies<D> bodies() const;
  void enter_stage();
  void load_rigid_grains(const State<D>& state);
  void find_touches(const Margins& margins);
  void find_points(const Margins& margins);
  bool accept_points(const Attempt& attempt);
  void strain_meshes(Attempt& attempt);
  [[nodiscard]] Index scene_id(Index rigid_id) const {
    return meshes_ ? model_.solids.rigid_ids[rigid_id] : rigid_id;
  }
  void restore_pairs(const State<D>& state);
  void take_in(const State<D>& state);
  void redistribute();
  void end_phase(PhaseTimes::Phase phase);
  [[nodiscard]] const StageLaws& laws() const { return model_.laws[static_cast<std::size_t>(clock_.stage)]; }

  Device& device_;
  const Model<D>& model_;
  std::vector<Index> group_sizes_;
  Index first_attached_ = no_index;  // among the rigid grains
  CellState<D> cell_;
  CellStep<D> cell_step_;
  Clock clock_;
  Reach reach_;
  SolverMemory solver_memory_;
  Totals<D> totals_;
  Packing<D> now_{device_};
  Packing<D> next_{device_};
  Buffer<LawParameters> law_table_{device_};
  Buffer<Attachment<D>> attachments_{device_};
  WallSet<D> walls_;
  PairFinder<D> finder_;
  SliceTally<D> slices_;
  Schedule schedule_{device_};
  ContactSolver<D> solver_{device_};
  std::unique_ptr<Meshes> meshes_;
  std::unique_ptr<Shapes> shapes_;
  std::unique_ptr<SharedBodies<D>> shared_;  // null in a run of one process
  SolvedStep<D>* step_copy_ = nullptr;
  bool schedule_is_current_ = false;
  PhaseTimes times_;
  Stopwatch stopwatch_;
  bool wait_after_phase_ = false;
};

}  // namespace riprap
