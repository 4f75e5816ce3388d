// An experiment on grains and meshed bodies, with the files that a run makes of it.
#pragma once

#include "host/output/summary.hpp"
#include "host/run/experiment.hpp"
#include "host/run/run.hpp"
#include "host/run/stepper.hpp"

namespace riprap {

template <int D>
class GrainStepper final : public Stepper {
 public:
  GrainStepper(Device& device, const Model<D>& model, const Checkpoint<D>& start, const RunOptions& options,
               Progress& progress);

  const Scene& scene() override { return model().scene; }
  const Stage& stage() override { return simulation().stage(); }
  Status status() override;
  Log log() override { return {history().series, history().frame_times, history().seconds}; }
  bool finished() override { return experiment_.finished(); }

  void advance() override;
  std::string explain(const DeviceFull& full) override;
  std::vector<std::string> new_warnings() override;

  void record_step() override;
  bool frame_is_due() override { return experiment_.frame_is_due(); }
  void save_frame(std::size_t number) override;
  void save_checkpoint(const std::filesystem::path& path) override;
  void report_so_far() override;
  Row conclude(const std::string& status, const std::string& error) override;

 private:
  RunFacts facts_of(const std::string& status, const std::string& error);
  const Model<D>& model() { return experiment_.model(); }
  Simulation<D>& simulation() { return experiment_.simulation(); }
  History<D>& history() { return experiment_.history(); }

  Device& device_;
  const RunOptions& options_;
  Progress& progress_;
  Experiment<D> experiment_;
  SolvedStep solved_;
  std::pair<bool, bool> troubles_told_{};
};

// Adds the memory that so many grains take on a GPU, where that is known.
template <int D>
std::string with_memory_needed(const DeviceFull& full, const Model<D>& model, std::size_t grains);

}  // namespace riprap
