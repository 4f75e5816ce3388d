// The analysis of a structure taken through its stages, with the files that a run makes of it.
#pragma once

#include "host/run/run.hpp"
#include "host/run/stepper.hpp"
#include "host/structures/structure_files.hpp"

namespace riprap::exact {

class StructureStepper final : public Stepper {
 public:
  // Reads the checkpoint, if the run resumes.
  StructureStepper(Device& device, const Scene& scene, const RunOptions& options, Progress& progress);

  // Says what will run, and enters the stage that a resumed run had reached.
  void open();

  const Scene& scene() override { return scene_; }
  const Stage& stage() override { return scene_.stages[journal_.clock.stage]; }
  Status status() override;
  Log log() override { return {journal_.series, journal_.frame_times, journal_.seconds}; }
  bool finished() override { return stage_is_over() && &stage() == &scene_.stages.back(); }

  void advance() override;

  void record_step() override;
  bool frame_is_due() override;
  void save_frame(std::size_t number) override;
  void save_checkpoint(const std::filesystem::path& path) override;
  void report_so_far() override;
  Row conclude(const std::string& status, const std::string& error) override;

 private:
  Journal opening_journal();
  std::int64_t stage_steps() { return stage().steps.value_or(0); }
  double time() { return journal_.clock.time(); }
  bool stage_is_over() { return journal_.clock.stage_step >= stage_steps(); }
  bool is_due(const std::optional<double>& interval, std::int64_t per_stage);

  const Scene& scene_;
  const RunOptions& options_;
  Progress& progress_;
  std::string backend_;
  std::unique_ptr<Analysis> analysis_;
  Journal journal_;
  std::string exported_problem_;
};

}  // namespace riprap::exact
