// Streams memory, to measure a device's bandwidth.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

struct CopyKeys {
  const Key* from;  // null to fill with zeros
  Key* to;

  RIPRAP_KERNEL void operator()(Index i) const { to[i] = from != nullptr ? from[i] : 0; }
};

}  // namespace riprap
