// The data and dump files of LAMMPS and LIGGGHTS, for spheres.
#pragma once

#include "host/files/files.hpp"
#include "host/import/imported.hpp"

namespace riprap {

bool is_lammps_data(std::string_view text);
bool is_lammps_dump(std::string_view text);

// Both give the grains in the order of their ids. Of a dump, the last frame is read.
Imported read_lammps_data(const std::filesystem::path& path, std::string_view text);
Imported read_lammps_dump(const std::filesystem::path& path, std::string_view text);

// Every row needs a type, and for a data file a density.
void write_lammps_data(GrowingFile& file, const Imported& grains);
void write_lammps_dump(GrowingFile& file, const Imported& grains);

}  // namespace riprap
