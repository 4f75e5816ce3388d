// From the text of a scene to a checked Scene.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

// Gives the centre and the radius of each sphere in a clump's file, and adds to the warnings.
using ClumpReader = std::vector<std::vector<double>> (*)(const std::filesystem::path& file, int dimension,
                                                         const Origin& asked_by,
                                                         std::vector<std::string>& warnings);

// How many pieces that share no node a mesh's file has.
using PieceCounter = std::size_t (*)(const std::filesystem::path& file, int dimension,
                                     const Origin& asked_by);

Scene checked_scene(const std::string& text, const std::filesystem::path& path,
                    const std::vector<std::string>& overrides, ClumpReader read_clump,
                    PieceCounter count_pieces);

}  // namespace riprap
