// checkpoint.h5: all that is needed to continue a run. It holds no storage order and no backend's layout.
#pragma once

#include "host/files/hdf5_file.hpp"
#include "host/measures/history.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// The format and the scene, which every checkpoint starts with.
void write_saved_scene(Hdf5File& file, const Scene& scene);
// Refuses a scene that would have led to another state than the one saved.
Clock check_saved_scene(const Hdf5File& file, const std::filesystem::path& path, const Scene& scene);

template <int D>
struct Checkpoint {
  State<D> state;
  History<D> history;
};

template <int D>
void write_checkpoint(const std::filesystem::path& path, const Scene& scene, State<D> state,
                      const History<D>& history);

template <int D>
Checkpoint<D> read_checkpoint(const std::filesystem::path& path, const Scene& scene);

}  // namespace riprap
