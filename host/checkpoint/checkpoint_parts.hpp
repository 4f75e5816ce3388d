// Several processes save their grains in checkpoint/GENERATION_RANK.h5, and checkpoint.h5 holds the rest.
// That file is replaced last, and names the generation, so a kill at any time leaves a whole one.
#pragma once

#include "host/checkpoint/checkpoint.hpp"

namespace riprap {

// Each with its generation.
std::vector<std::pair<Key, std::filesystem::path>> checkpoint_parts_in(
    const std::filesystem::path& checkpoint);
void remove_checkpoint_parts(const std::filesystem::path& checkpoint, Key kept_generation = 0);

template <int D>
void write_in_parts(const std::filesystem::path& path, const Scene& scene, State<D> state,
                    const History<D>& history);

// For a checkpoint of several processes, or for several to read. No process reads more than its share.
template <int D>
Checkpoint<D> read_in_parts(const std::filesystem::path& path, const Hdf5File& file, const Scene& scene);

// What one file holds, for the functions above.
template <int D>
void write_arrays(Hdf5File& file, const Scene& scene, State<D> state, const History<D>& history);
template <int D>
Checkpoint<D> read_arrays(const Hdf5File& file, const BlockOfRows& block, const Scene& scene);

}  // namespace riprap
