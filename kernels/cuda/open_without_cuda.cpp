#include "kernels/cuda/open.hpp"

namespace riprap::cuda {

namespace {

constexpr const char* absence =
    "this program was built without the CUDA backend, which the CMake option -DRIPRAP_CUDA=ON adds";

}  // namespace

int device_count() {
  throw DeviceError(absence);
}

std::unique_ptr<Device> open_device(int /*index*/, bool /*wraps*/) {
  throw DeviceError(absence);
}

}  // namespace riprap::cuda
