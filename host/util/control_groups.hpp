// The limits that Linux's control groups put on this process.
#pragma once

#include <filesystem>
#include <limits>

namespace riprap {

struct GroupLimits {
  double cores = std::numeric_limits<double>::infinity();  // processor time, over the time that passes
  double memory_bytes = std::numeric_limits<double>::infinity();
};

// The tightest of its own groups and those above them, in either version. `root` holds proc and sys.
GroupLimits control_group_limits(const std::filesystem::path& root = "/");

}  // namespace riprap
