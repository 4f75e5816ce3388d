// A moment of a run as tables of numbers.
#pragma once

#include "host/measures/snapshot.hpp"
#include "riprap/riprap.hpp"

namespace riprap {

template <int D>
Numbers table_named(const std::string& name, const Snapshot<D>& snapshot);

}  // namespace riprap
