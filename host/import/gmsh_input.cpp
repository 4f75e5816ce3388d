#include "host/import/gmsh_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::string_view blanks = " \t\r\n";

std::string shown(std::string_view text) {
  if (text.empty()) return "the end of the file";
  std::string start(text.substr(0, 40));
  std::replace_if(
      start.begin(), start.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + start + "'";
}

}  // namespace

Origin GmshInput::here() const {
  const auto lines =
      std::count(bytes_.begin(), bytes_.begin() + static_cast<std::ptrdiff_t>(position_), '\n');
  return {binary_ ? fmt::format("{}, byte {}", file_name_, position_)
                  : fmt::format("{}:{}", file_name_, lines + 1),
          section_};
}

std::string_view GmshInput::line() {
  const std::size_t start = std::min(bytes_.find_first_not_of(blanks, position_), bytes_.size());
  position_ = std::min(bytes_.find('\n', start), bytes_.size());
  const std::string_view text = std::string_view(bytes_).substr(start, position_ - start);
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

void GmshInput::finish_line() {
  position_ = std::min(bytes_.find('\n', position_), bytes_.size() - 1) + 1;
}

void GmshInput::leave(bool skip) {
  const std::string end = "$End" + section_.substr(1);
  if (skip) position_ = std::min(bytes_.find(end, position_), bytes_.size());
  if (const std::string_view found = line(); found != end)
    here().fail(fmt::format("expected {}, got {}", end, shown(found)));
  section_.clear();
}

std::string_view GmshInput::word() {
  const std::size_t start = std::min(bytes_.find_first_not_of(blanks, position_), bytes_.size());
  position_ = std::min(bytes_.find_first_of(blanks, start), bytes_.size());
  return std::string_view(bytes_).substr(start, position_ - start);
}

template <class T>
T GmshInput::raw() {
  std::array<char, sizeof(T)> bytes{};
  if (bytes_.size() - position_ < sizeof(T)) here().fail("the file ends too soon");
  position_ += bytes_.copy(bytes.data(), sizeof(T), position_);
  if (swapped_) std::reverse(bytes.begin(), bytes.end());
  return std::bit_cast<T>(bytes);
}

void GmshInput::switch_to_binary() {
  finish_line();
  binary_ = true;
  const auto one = raw<std::int32_t>();
  swapped_ = one == 1 << 24;
  if (one != 1 && !swapped_) here().fail("expected the integer 1, in binary");
}

std::int64_t GmshInput::integer(std::size_t bytes) {
  if (binary_ && bytes > 0) return bytes == 4 ? raw<std::int32_t>() : raw<std::int64_t>();
  const std::string_view text = word();
  const std::optional<std::int64_t> value = whole_number(text);
  if (!value) here().fail("expected a whole number, got " + shown(text));
  return *value;
}

double GmshInput::real() {
  const std::string_view text = binary_ ? std::string_view() : word();
  const std::optional<double> value = binary_ ? raw<double>() : unbounded_number(text);
  if (!value) here().fail("expected a number, got " + shown(text));
  if (!std::isfinite(*value)) here().fail("expected a finite number");
  return *value;
}

std::size_t GmshInput::count(std::size_t bytes) {
  const std::int64_t value = integer(bytes);
  if (value < 0 || static_cast<std::size_t>(value) > bytes_.size() - position_)
    here().fail(fmt::format("a count of {} is more than the rest of the file can hold", value));
  return static_cast<std::size_t>(value);
}

}  // namespace riprap
