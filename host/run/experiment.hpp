// A simulation taken through its stages and measured on the way. It touches no files.
#pragma once

#include <functional>

#include "host/engine/simulation.hpp"
#include "host/measures/stops.hpp"

namespace riprap {

template <int D>
class Experiment {
 public:
  // An empty history starts a run; that of a checkpoint continues one.
  Experiment(Device& device, const Model<D>& model, const State<D>& state, History<D> history = {});

  [[nodiscard]] bool stage_is_over() const;
  [[nodiscard]] bool finished() const;
  // One step, with any change of stage before it and any row of the series after it.
  void advance();
  void run_to_end();

  [[nodiscard]] bool frame_is_due() const;
  // Called for each frame whose time falls within a step, and not at its end.
  std::function<void(const Snapshot<D>&)> on_inner_frame;
  // From 0 to 1, or undefined if nothing says when the stage will end.
  [[nodiscard]] double stage_progress() const;

  // Its meshed bodies are those of the grains as they are now.
  [[nodiscard]] const Model<D>& model() const { return *model_; }
  [[nodiscard]] Simulation<D>& simulation() { return *simulation_; }
  [[nodiscard]] const StepReport<D>& last_step() const { return last_step_; }
  [[nodiscard]] History<D>& history() { return history_; }

 private:
  struct InnerOutput {
    double time;  // in the stage
    bool is_frame;
  };

  [[nodiscard]] bool goal_is_met() const;
  [[nodiscard]] bool is_due(const std::optional<double>& interval, std::int64_t per_stage,
                            std::int64_t open_ended_steps) const;
  void start_measuring(const State<D>& state);
  void begin_next_stage();
  // `state` is at its start.
  void rebuild_for_stage(State<D> state);
  // `changed` is null if the model stays.
  void restart_from(const State<D>& state, std::unique_ptr<Model<D>> changed);
  [[nodiscard]] double latest_end() const;
  void take_step();
  [[nodiscard]] std::vector<InnerOutput> outputs_between(double from, double to) const;
  void write_inner_outputs(const State<D>& before);
  void watch_strain();
  void watch_rest();
  void watch_columns();
  void change_population();
  void add_row(const Snapshot<D>& snapshot);
  void close_stage();

  Device& device_;
  const Model<D>* model_;
  std::unique_ptr<const Model<D>> changed_model_;  // once grains have grown, or come or gone beside meshes
  std::unique_ptr<Simulation<D>> simulation_;      // built anew when grains come or go
  History<D> history_;
  StopWatcher<D> stop_watcher_;
  StepReport<D> last_step_;
  std::vector<std::int64_t> emitted_;
};

}  // namespace riprap
