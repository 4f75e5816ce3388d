#include "host/engine/fluids.hpp"

#include <algorithm>

namespace riprap {

Fluids::Fluids(Device& device, const Scene& scene, std::shared_ptr<const std::array<FluidGrid, 2>> grids)
    : scene_(scene), grids_(std::move(grids)), velocities_{Buffer<Vec<2>>(device), Buffer<Vec<2>>(device)} {
  for (std::size_t f = 0; f < 2 && grids_; ++f) velocities_[f].assign((*grids_)[f].velocities);
}

Forcing Fluids::at(double time) const {
  return grids_ ? Forcing{fluid_at(0, time), fluid_at(1, time), scene_.coriolis} : Forcing{};
}

Fluid Fluids::fluid_at(std::size_t which, double time) const {
  const FluidGrid& grid = (*grids_)[which];
  const auto later = static_cast<std::size_t>(std::upper_bound(grid.times.begin(), grid.times.end(), time) -
                                              grid.times.begin());
  const std::size_t before = std::max<std::size_t>(later, 1) - 1;
  const std::size_t after = std::min(later, grid.times.size() - 1);
  const std::size_t nodes = grid.velocities.size() / grid.times.size();
  return {scene_.fluids[which].drag,
          {velocities_[which].data() + before * nodes, velocities_[which].data() + after * nodes},
          before < after ? (time - grid.times[before]) / (grid.times[after] - grid.times[before]) : 0,
          grid.low,
          {{1 / grid.spacing[0], 1 / grid.spacing[1]}},
          {grid.counts[0], grid.counts[1]}};
}

}  // namespace riprap
