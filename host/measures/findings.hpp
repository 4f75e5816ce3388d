// What a run found: the study's figures, and what a reader should know before trusting them.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

struct LeadCurve {
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
};

// Of a standard test.
struct LeadChart {
  std::string x_label;
  std::string y_label;
  std::vector<LeadCurve> curves;
  std::string caption;
  bool log_x = false;
};

struct Findings {
  Row results;
  std::vector<std::string> warnings;
  Series profiles;
  Series cycles;
  Series loops;  // of fretting
  std::vector<LeadChart> lead;
  std::optional<double> measured_overlap;
  std::optional<double> steady_from;  // the time
};

template <int D>
void add_heat_results(const Snapshot<D>& snapshot, double steady_from, Findings& findings);

template <int D>
Findings findings_of(const Snapshot<D>& snapshot);

}  // namespace riprap
