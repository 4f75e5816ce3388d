// A run's frames, rounded and packed for the viewer. film.js unpacks them.
#pragma once

#include <filesystem>
#include <string>

namespace riprap {

inline constexpr std::size_t most_film_bytes = 8'000'000;
inline constexpr std::size_t most_film_frames = 50;

// As JSON: as many frames as fit, evenly spread, and always the last. Empty if not even that one fits.
std::string film_of(const std::filesystem::path& folder, std::size_t most_bytes = most_film_bytes);

}  // namespace riprap
