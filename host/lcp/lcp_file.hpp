// Linear complementarity problems in the text form of Siconos's tests.
#pragma once

#include <filesystem>
#include <string>

#include "host/algebra/sparse.hpp"

namespace riprap::exact {

// 0 <= z  perp  matrix z + q >= 0
struct Lcp {
  Matrix matrix;
  Vector q;
};

// Dense, or in sparse blocks.
Lcp read_lcp(const std::filesystem::path& path);

std::string lcp_text(const Lcp& problem);

}  // namespace riprap::exact
