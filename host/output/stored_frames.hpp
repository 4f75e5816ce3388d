// The frames of a run, read back from its folder.
#pragma once

#include "host/files/poly_data.hpp"

namespace riprap {

struct StoredFrame {
  struct Part {
    std::string name;
    std::filesystem::path file;
  };

  double time = 0;
  std::vector<Part> parts{};
};

// Those that frames.pvd lists.
std::vector<StoredFrame> stored_frames(const std::filesystem::path& folder);

// On disk, with the pieces that several processes wrote.
std::uintmax_t bytes_of(const StoredFrame& frame);

}  // namespace riprap
