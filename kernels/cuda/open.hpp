// Opens a GPU, in any build.
#pragma once

#include <memory>

#include "kernels/core/device.hpp"

namespace riprap::cuda {

// Throws a DeviceError that says why, when this GPU cannot be used. If it `wraps`, the index goes round the
// GPUs there are.
std::unique_ptr<Device> open_device(int index, bool wraps = false);

}  // namespace riprap::cuda
