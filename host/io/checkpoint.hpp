// checkpoint.h5: all that is needed to continue a run. It holds no storage order and no backend's layout.
#pragma once

#include "host/measures/history.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

template <int D>
struct Checkpoint {
  State<D> state;
  History<D> history;
};

template <int D>
void write_checkpoint(const std::filesystem::path& path, const Scene& scene, const State<D>& state,
                      const History<D>& history);

// Refuses a scene that would have led to another state than the one saved.
template <int D>
Checkpoint<D> read_checkpoint(const std::filesystem::path& path, const Scene& scene);

}  // namespace riprap
