// The coarse-grained fields, for ParaView and as a table.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// Nothing is written before the first sample.
template <int D>
void write_fields(const std::filesystem::path& folder, const Snapshot<D>& snapshot);

}  // namespace riprap
