// The project's scenes, cut down until they run in a moment, and varied so that every kernel and every law
// is used. Backends, threads and instruction sets are compared on these.
#pragma once

#include "host/model/state.hpp"
#include "host/scene/scene.hpp"
#include "kernels/core/device.hpp"

namespace riprap {

struct SmallScene {
  std::string name;
  std::string file;  // under scenes/
  std::vector<std::string> overrides;

  [[nodiscard]] Scene read(const std::vector<std::string>& more_overrides = {}) const;
};

const std::vector<SmallScene>& small_scenes();
// The one scene without grains that has kernels.
SmallScene small_phase_field();

// With more tiles than one block of a GPU takes.
SmallScene several_tiles(int dimension);

// The changes that give a shipped scene's `sample` this many grains, in a periodic box.
std::vector<std::string> periodic_sample(int dimension, std::int64_t count, double side);

// The state hash at the end of the scene.
std::string final_hash(Device& device, Scene scene);

}  // namespace riprap
