// `riprap convert`
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace riprap {

struct ConvertOptions {
  std::filesystem::path from;
  std::filesystem::path to;  // its extension names the format
  int dimension = 0;         // zero leaves it to the source
  std::optional<double> density{};
  bool overwrite = false;
};

// Gives what was left out or assumed.
std::vector<std::string> convert_file(const ConvertOptions& options);

}  // namespace riprap
