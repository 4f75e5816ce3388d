// What a run found: the study's figures, and what a reader should know before trusting them.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

struct Findings {
  Row results;
  std::vector<std::string> warnings;
  Series profiles;
  std::optional<double> steady_from;  // the time
};

template <int D>
Findings findings_of(const Snapshot<D>& snapshot);

// Warnings about the steps so far, in plain words.
template <int D>
std::vector<std::string> step_warnings(const Model<D>& model, const Totals<D>& totals);

}  // namespace riprap
