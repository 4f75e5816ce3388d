// What a run found: the study's figures, and what a reader should know before trusting them.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

struct Findings {
  Row results;
  std::vector<std::string> warnings;
  Series profiles;
  std::optional<double> measured_overlap;
  std::optional<double> steady_from;  // the time
};

template <int D>
Findings findings_of(const Snapshot<D>& snapshot);

}  // namespace riprap
