// The own result of each standard test, and the curves that its report leads with.
#pragma once

#include "host/measures/findings.hpp"

namespace riprap {

// Puts them before the other results. It needs the findings' profiles and cycles.
template <int D>
void add_laboratory_results(const Snapshot<D>& snapshot, Findings& findings);

}  // namespace riprap
