// Sources that do not keep their rate.
#pragma once

#include "host/measures/findings.hpp"

namespace riprap {

template <int D>
void warn_of_slow_sources(const Snapshot<D>& snapshot, Findings& findings);

}  // namespace riprap
