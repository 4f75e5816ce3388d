// The features that cannot be used together. docs/limits.md prints this list.
#pragma once

#include <span>

#include "host/scene/scene.hpp"

namespace riprap {

// What a run asks for beside its scene.
struct RunFeatures {
  bool several_processes = false;
  bool exports_steps = false;
};

struct Feature {
  const char* name;
  // Where the scene asks for it, if it does in this stage.
  std::optional<Origin> (*find)(const Scene&, const Stage&, const RunFeatures&);
};

struct Limit {
  const Feature& one;
  const Feature& other;
  const char* reason;
  bool only_warns = false;
};

std::span<const Limit> limits();

// Throws InputError, which names both features. Gives the warnings for pairs that may run.
std::vector<std::string> check_limits(const Scene& scene, const RunFeatures& run);

}  // namespace riprap
