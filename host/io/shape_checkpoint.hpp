// The part of a checkpoint that only scenes with shapes have.
#pragma once

#include "host/io/hdf5_file.hpp"
#include "host/model/model.hpp"

namespace riprap {

template <int D>
void write_shapes(Hdf5File& file, const State<D>& state);

// The rest of the state must have been read. False if they do not fit it, or the scene.
template <int D>
bool read_shapes(const Hdf5File& file, const Scene& scene, State<D>& state);

}  // namespace riprap
