// What the run loop needs of the thing that it takes through time: grains, or a structure.
#pragma once

#include "host/run/progress.hpp"
#include "host/scene/scene.hpp"
#include "kernels/core/device.hpp"

namespace riprap {

inline constexpr const char* reload_hint = "Reload this page for newer ones.";

class Stepper {
 public:
  // The parts of its checkpoint that the run reads, or keeps up to date.
  struct Log {
    const Series& series;
    std::vector<double>& frame_times;
    double& seconds;
  };

  Stepper() = default;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  virtual ~Stepper() = default;

  virtual const Scene& scene() = 0;
  virtual const Stage& stage() = 0;
  virtual Status status() = 0;
  virtual Log log() = 0;
  virtual bool finished() = 0;

  // If it throws, the state is still that from before the step.
  virtual void advance() = 0;
  virtual std::string explain(const DeviceFull& full) { return full.what(); }
  // Those that have arisen since the last call.
  virtual std::vector<std::string> new_warnings() { return {}; }

  // Writes the last step if it was to be exported, and brings the series up to date.
  virtual void record_step() = 0;
  virtual bool frame_is_due() = 0;
  virtual void save_frame(std::size_t number) = 0;
  virtual void save_checkpoint(const std::filesystem::path& path) = 0;
  virtual void report_so_far() = 0;
  // Writes the tables, the report and the summary, tells their warnings, and returns the results.
  virtual Row conclude(const std::string& status, const std::string& error) = 0;
};

}  // namespace riprap
