// The part of a checkpoint that only scenes with shapes have.
#pragma once

#include "host/files/hdf5_file.hpp"
#include "host/model/model.hpp"

namespace riprap {

template <int D>
void write_shapes(Hdf5File& file, const State<D>& state);

template <int D>
void read_shapes(const Hdf5File& file, const BlockOfRows& block, const Scene& scene, State<D>& state);

// False if they do not fit the rest of the state, or the scene.
template <int D>
bool shapes_fit(const Scene& scene, const State<D>& state);

}  // namespace riprap
