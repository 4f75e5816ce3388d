// Files that are not plain text: gzip is unpacked, and the others are named.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "host/util/errors.hpp"

namespace riprap {

bool is_gzip(std::string_view bytes);

// Refuses what would grow past `most_bytes`.
std::string gunzipped(std::string_view bytes, double most_bytes, const Origin& origin);

// From the file's first bytes, as in "a zip archive; unpack it first".
std::optional<std::string> binary_kind(std::string_view bytes);

// In lower case. That of part.OBJ.gz is ".obj".
std::string extension_of(const std::filesystem::path& path);

}  // namespace riprap
