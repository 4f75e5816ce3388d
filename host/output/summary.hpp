// summary.json
#pragma once

#include "host/engine/simulation.hpp"
#include "host/measures/findings.hpp"

namespace riprap {

// How the run went, as opposed to what it computed.
struct RunFacts {
  std::string status;  // "done", "interrupted" or "failed"; in a report, "running" too
  std::string error;
  std::string backend;
  std::string device;
  double seconds = 0;  // with earlier sittings of a resumed run
  PhaseTimes phases;
};

template <int D>
std::string summary_json(const Snapshot<D>& snapshot, const Findings& findings, const RunFacts& facts);

}  // namespace riprap
