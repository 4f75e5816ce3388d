// One scene, taken from one start to the same result on each device.
#pragma once

#include <atomic>

#include "host/scene/scene.hpp"
#include "host/util/series.hpp"
#include "kernels/core/device.hpp"

namespace riprap {

struct Runner {
  std::string route;
  Device* device;
};

struct Finish {
  std::string route;
  std::optional<double> seconds;  // none through a stand-in for a GPU, or after a failure
  std::string hash;
  std::string failure;
};

struct Race {
  std::string study;
  std::size_t grains = 0;
  std::int64_t steps = 0;
  bool is_whole = false;  // or all stopped where the first runner's time ran out
  std::string result_name;
  double result = undefined;
  std::vector<Finish> finishes;

  [[nodiscard]] bool agrees(const Finish& finish) const { return finish.hash == finishes.front().hash; }
  [[nodiscard]] double speed_up(const Finish& finish) const {
    return finishes.front().seconds.value_or(undefined) / finish.seconds.value_or(undefined);
  }
};

struct RaceRules {
  double most_seconds;  // for the first runner
  const std::atomic<bool>* interrupt = nullptr;

  [[nodiscard]] bool is_interrupted() const { return interrupt != nullptr && interrupt->load(); }
};

// The times hold the steps and the measures, but not the making of the grains. No file is written. After an
// interrupt, what it gives means nothing.
Race run_race(const std::string& study, Scene scene, const std::vector<Runner>& runners,
              const RaceRules& rules);

}  // namespace riprap
