// Tells the user how a run is going: a bar on a terminal, plain lines elsewhere.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>

#include "host/util/series.hpp"
#include "host/util/stopwatch.hpp"

namespace riprap {

struct Status {
  std::string stage;
  double stage_progress = 0;  // undefined when the stage has no known end
  double steps_left = 0;      // in all stages; likewise
  bool may_end_early = false;
  std::int64_t steps = 0;
  std::int64_t sweeps = 0;
  double time = 0;
  double violation = 0;  // the largest overlap over the mean diameter; undefined without grains
};

class Progress {
 public:
  // Silent if `stream` is null.
  explicit Progress(std::FILE* stream);

  void start_from(const Status& status);
  [[nodiscard]] bool is_due() const;
  // A line that `stays` is not drawn over.
  void show(const Status& status, bool stays = false);
  void say(const std::string& message);
  void sign_off(const std::string& status, const Row& results, std::int64_t steps, double seconds,
                const std::filesystem::path& report);

 private:
  std::FILE* stream_;
  bool on_terminal_;
  bool line_is_open_ = false;
  Stopwatch since_shown_;
  Status last_;
  // Sums that forget, so that the time left follows the recent pace.
  double recent_seconds_ = 0;
  double recent_steps_ = 0;
};

}  // namespace riprap
