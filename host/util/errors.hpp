// Errors that say where their cause is.
#pragma once

#include <string>

#include "riprap/errors.hpp"

namespace riprap {

// Where a value came from, for errors found after reading.
struct Origin {
  std::string place;  // "scene.toml:12", or the --set argument
  std::string key;

  [[nodiscard]] std::string describe(const std::string& problem) const {
    return place + ": " + (key.empty() ? "" : key + ": ") + problem;
  }
  [[noreturn]] void fail(const std::string& problem) const { throw InputError(describe(problem)); }
};

}  // namespace riprap
