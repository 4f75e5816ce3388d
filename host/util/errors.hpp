// The two ways a command fails.
#pragma once

#include <stdexcept>
#include <string>

namespace riprap {

// What the user gave cannot be run. Nothing has been written.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The run started and could not go on.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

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
