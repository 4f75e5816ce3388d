// A structure's checkpoint, summary and report.
#pragma once

#include "host/structures/analysis.hpp"

namespace riprap::exact {

// What a run keeps beside the analysis's own state.
struct Journal {
  Clock clock;
  std::int64_t steps = 0;
  std::int64_t iterations = 0;
  std::int64_t unconverged_steps = 0;
  double worst_residual = 0;
  double seconds = 0;
  double stepping_seconds = 0;
  std::int64_t iterations_since_row = 0;
  double residual_since_row = 0;
  Series series;
  std::vector<double> frame_times;
  std::string layout;  // a hash of the nodes and elements, whose order the state depends on
};

std::string hash_of(Analysis& analysis);

// Call it before the first step.
std::string layout_of(const Scene& scene, const Analysis& analysis);

void write_structure_checkpoint(const std::filesystem::path& path, const Scene& scene, Analysis& analysis,
                                const Journal& journal);
// Into an analysis that has not yet stepped.
Journal read_structure_checkpoint(const std::filesystem::path& path, const Scene& scene, Analysis& analysis);

struct Ending {
  std::string status;
  std::string error;
  std::string backend;
  Outcome outcome;
};

std::string structure_summary(const Scene& scene, Analysis& analysis, const Journal& journal,
                              const Ending& ending);
std::string structure_report(const Scene& scene, Analysis& analysis, const Journal& journal,
                             const Ending& ending, const std::filesystem::path& folder);

}  // namespace riprap::exact
