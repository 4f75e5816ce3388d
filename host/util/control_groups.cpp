#include "host/util/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>

namespace riprap {

namespace {

// No limit is written as "max", or as -1.
void take_group_limits(const std::filesystem::path& group, GroupLimits& limits) {
  double quota = 0;
  double period = 0;
  if (std::ifstream(group / "cpu.max") >> quota >> period ||
      (std::ifstream(group / "cpu.cfs_quota_us") >> quota &&
       std::ifstream(group / "cpu.cfs_period_us") >> period)) {
    if (quota > 0 && period > 0) limits.cores = std::min(limits.cores, quota / period);
  }
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(group / name) >> bytes && bytes > 0)
      limits.memory_bytes = std::min(limits.memory_bytes, bytes);
  }
}

// The process's group in the hierarchy that is mounted with these options. Version 2 names no controller.
std::filesystem::path own_group(const std::filesystem::path& root, bool is_unified,
                                const std::string& options) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (is_unified ? controllers.empty()
                   : !controllers.empty() &&
                         ("," + options + ",").find("," + controllers + ",") != std::string::npos)
      return path;
  }
  return "/";
}

}  // namespace

GroupLimits control_group_limits(const std::filesystem::path& root) {
  GroupLimits limits;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const std::size_t dash = line.find(" - ");
    if (dash == std::string::npos) continue;
    std::string skipped;
    std::string top;
    std::string place;
    std::string type;
    std::string options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> place;
    std::istringstream(line.substr(dash + 3)) >> type >> skipped >> options;
    if (type != "cgroup" && type != "cgroup2") continue;
    // A container sees its own group as the top.
    std::filesystem::path group = root / std::filesystem::path(place).relative_path();
    take_group_limits(group, limits);
    for (const auto& part : own_group(root, type == "cgroup2", options).lexically_relative(top)) {
      if (part == "..") break;
      take_group_limits(group /= part, limits);
    }
  }
  return limits;
}

}  // namespace riprap
