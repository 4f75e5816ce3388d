// Opens a GPU, in any build.
#pragma once

#include <memory>

#include "kernels/core/device.hpp"

namespace riprap::cuda {

// Both throw a DeviceError that says why, when no GPU can be used.
int device_count();
// If it `wraps`, the index goes round the GPUs there are. The device serves the calling thread alone.
std::unique_ptr<Device> open_device(int index, bool wraps = false);

}  // namespace riprap::cuda
