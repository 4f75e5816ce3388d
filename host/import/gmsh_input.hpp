// Lines and numbers from a Gmsh file, whose sections may be text or binary.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/util/errors.hpp"

namespace riprap {

class GmshInput {
 public:
  GmshInput(std::string bytes, std::string file_name)
      : bytes_(std::move(bytes)), file_name_(std::move(file_name)) {}

  // The next line that is not blank, trimmed; empty at the end of the file.
  std::string_view line();
  void enter(std::string_view section) { section_ = section; }
  // Skips to the end of the section if `skip`, and otherwise expects to be there.
  void leave(bool skip);

  // Numbers read as binary from here on, starting with the 1 that tells the byte order.
  void switch_to_binary();
  [[nodiscard]] bool is_binary() const { return binary_; }

  // `bytes` is the width in a binary file; zero reads text there too.
  std::int64_t integer(std::size_t bytes);
  double real();
  // Of things still to come in the file, so it cannot exceed what is left of it.
  std::size_t count(std::size_t bytes);
  // Goes past the end of a line of text, to where binary data starts.
  void finish_line();

  [[nodiscard]] Origin here() const;

 private:
  std::string_view word();
  template <class T>
  T raw();

  std::string bytes_;
  std::string file_name_;
  std::string section_;
  std::size_t position_ = 0;
  bool binary_ = false;
  bool swapped_ = false;
};

}  // namespace riprap
