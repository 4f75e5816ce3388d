// All that `riprap bench` found, as text, JSON and one page.
#pragma once

#include "host/bench/race.hpp"
#include "host/bench/timing.hpp"

namespace riprap {

struct BenchResults {
  std::string command;
  bool is_finished = false;
  std::vector<RouteHardware> hardware;
  std::string without_gpu;  // why
  std::vector<Race> races;
  std::vector<Timing> timings;
};

inline constexpr const char* unfinished_notice =
    "This bench did not reach its end, so some rows are missing.";

std::string race_header();
std::string race_lines(const Race& race);
std::string bench_json(const BenchResults& results);
std::string bench_html(const BenchResults& results);

}  // namespace riprap
