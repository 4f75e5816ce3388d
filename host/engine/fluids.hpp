// The wind and the ocean on a device.
#pragma once

#include "host/model/model.hpp"
#include "kernels/bodies/forcing.hpp"
#include "kernels/core/buffer.hpp"

namespace riprap {

class Fluids {
 public:
  // `grids` is null in a scene without them.
  Fluids(Device& device, const Scene& scene, std::shared_ptr<const std::array<FluidGrid, 2>> grids);

  [[nodiscard]] Forcing at(double time) const;
  [[nodiscard]] const auto& grids() const { return grids_; }

 private:
  [[nodiscard]] Fluid fluid_at(std::size_t which, double time) const;

  const Scene& scene_;
  std::shared_ptr<const std::array<FluidGrid, 2>> grids_;
  Buffer<Vec<2>> velocities_[2];
};

}  // namespace riprap
