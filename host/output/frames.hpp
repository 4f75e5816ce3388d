// Frames for ParaView: frames.pvd, and for each time a file each of grains, contacts, walls and meshes.
#pragma once

#include "host/files/poly_data.hpp"
#include "host/measures/snapshot.hpp"

namespace riprap {

// The balls, and the faces of polygons and polyhedra.
template <int D>
std::array<PolyData, 2> grain_pieces(const Snapshot<D>& snapshot);
template <int D>
PolyData contact_lines(const Snapshot<D>& snapshot);
template <int D>
PolyData wall_faces(const Snapshot<D>& snapshot);

template <int D>
void write_frame(const std::filesystem::path& folder, std::size_t number, const Snapshot<D>& snapshot);

void write_mesh_frame(const std::filesystem::path& folder, std::size_t number, const ElementGrid& grid);

void write_frame_index(const std::filesystem::path& folder, const std::vector<double>& times,
                       const Scene& scene);

bool is_frame_file(const std::filesystem::path& file);

}  // namespace riprap
