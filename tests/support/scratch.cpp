#include "tests/support/scratch.hpp"

#include <cstdlib>

#include "host/files/files.hpp"

namespace riprap::test {

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "riprap-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  write_file(path_ / name, bytes);
  return *this / name;
}

std::string Scratch::read(const std::string& name) const {
  return read_bytes(path_ / name, {});
}

}  // namespace riprap::test
