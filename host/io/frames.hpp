// Frames for ParaView: frames.pvd, and for each time a file each of grains, contacts, walls and meshes.
#pragma once

#include "host/io/poly_data.hpp"
#include "host/measures/sample.hpp"

namespace riprap {

template <int D>
void write_frame(const std::filesystem::path& folder, std::size_t number, const Sample<D>& sample);

void write_mesh_frame(const std::filesystem::path& folder, std::size_t number, const ElementGrid& grid);

void write_frame_index(const std::filesystem::path& folder, const std::vector<double>& times,
                       const Scene& scene);

bool is_frame_file(const std::filesystem::path& file);

}  // namespace riprap
