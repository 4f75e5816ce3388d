#include "kernels/cuda/open.hpp"

namespace riprap::cuda {

std::unique_ptr<Device> open_device(int /*index*/, bool /*wraps*/) {
  throw DeviceError(
      "this program was built without the CUDA backend, which the CMake option -DRIPRAP_CUDA=ON adds");
}

}  // namespace riprap::cuda
