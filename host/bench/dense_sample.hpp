// A dense frictional sample under load, of any size, made in a moment.
#pragma once

#include "host/model/model.hpp"
#include "kernels/core/device.hpp"

namespace riprap {

// One stage of a biaxial or triaxial test; `overrides` are as for --set.
Scene dense_scene(int dimension, std::int64_t count, const std::vector<std::string>& overrides = {});

// Compacting a large sample would take far longer than timing it. Instead the grains are placed just short of
// jamming and swollen until they touch; rigid contacts hold the overlaps. A few steps then load them.
template <int D>
State<D> dense_state(Device& device, std::int64_t count);

}  // namespace riprap
