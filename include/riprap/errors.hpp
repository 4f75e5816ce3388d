// The two ways a command fails.
#pragma once

#include <stdexcept>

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

}  // namespace riprap
