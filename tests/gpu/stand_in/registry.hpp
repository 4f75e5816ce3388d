// The kernels that nvcc's start-up code registers, with their PTX.
#pragma once

#include "tests/gpu/stand_in/ptx.hpp"

namespace riprap::stand_in {

// By the address of its host stub. Parsed on first use.
const Kernel& kernel_for(const void* stub);

}  // namespace riprap::stand_in
