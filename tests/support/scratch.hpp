// A folder that lasts as long as a test.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

namespace riprap::test {

class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string operator/(const std::string& name) const { return (path_ / name).string(); }
  // Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

inline std::string source_file(const std::string& name) {
  return std::string(RIPRAP_SOURCE_DIR) + "/" + name;
}

// A test that reads one is tagged [data]. RIPRAP_DATA names another folder.
inline std::string public_file(const std::string& name) {
  const char* folder = std::getenv("RIPRAP_DATA");
  return (folder != nullptr ? folder : source_file("../shared/data")) + "/" + name;
}

}  // namespace riprap::test
