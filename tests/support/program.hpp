// Runs the built program as a user would.
#pragma once

#include <sys/types.h>

#include <nlohmann/json.hpp>
#include <vector>

#include "tests/support/scratch.hpp"

namespace riprap::test {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);
// --set before each.
Words settings(const Words& overrides);

struct Launch {
  std::string program = "riprap";
  Words environment{};
  std::size_t largest_file = 0;  // bytes; zero for no limit
};

struct Exit {
  int code;  // negative for a signal
  std::string output;
};

class Program {
 public:
  explicit Program(const Words& arguments, const Launch& launch = {});
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  void wait_for_file(const std::string& path) const;
  void signal(int number) const;
  Exit wait();

 private:
  Scratch scratch_;
  pid_t process_;
};

inline Exit run_program(const Words& arguments, const Launch& launch = {}) {
  return Program(arguments, launch).wait();
}

nlohmann::json summary_in(const std::string& folder);

}  // namespace riprap::test
