// A shear that goes back and forth: its loops, and the friction of each cycle.
#pragma once

#include "host/measures/findings.hpp"

namespace riprap {

// Enough rows of the series to draw the loops of this stage, if the study shears in it.
std::int64_t rows_for_loops(const Scene& scene, std::int64_t stage);

// Fills the findings' loops and draws them, if the study's shear has made a whole cycle.
template <int D>
void add_loops(const Snapshot<D>& snapshot, Findings& findings);

}  // namespace riprap
