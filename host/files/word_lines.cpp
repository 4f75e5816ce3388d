#include "host/files/word_lines.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/util/text.hpp"

namespace riprap {

bool WordLines::next() {
  words_.clear();
  const auto is_blank = [&](char c) {
    return c <= '=' && std::find(blanks_.begin(), blanks_.end(), c) != blanks_.end();
  };
  while (words_.empty() && !rest_.empty()) {
    std::string_view text = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), text.size() + 1));
    ++line_;
    if (text.size() > longest_line) here().fail("expected a line of at most 1 MB");
    std::size_t end = text.size();
    for (const char mark : comment_marks_) end = std::min(end, text.find(mark));
    comment_ = trimmed(text.substr(std::min(end + 1, text.size())));
    for (std::size_t start = 0, i = 0; i <= end; ++i) {
      if (i < end && !is_blank(text[i])) continue;
      if (i > start) words_.push_back(text.substr(start, i - start));
      start = i + 1;
    }
  }
  return !words_.empty();
}

std::string WordLines::joined(std::size_t first) const {
  const auto begin = words_.begin() + static_cast<std::ptrdiff_t>(std::min(first, size()));
  return fmt::format("{}", fmt::join(begin, words_.end(), " ")).substr(0, 200);
}

bool WordLines::is_number(std::size_t k) const {
  return plain_number((*this)[k]).has_value();
}

double WordLines::number(std::size_t k, std::string_view key) const {
  const std::optional<double> value = plain_number((*this)[k]);
  if (!value)
    here(key).fail(
        fmt::format("expected a finite number with a decimal point, got '{}'", (*this)[k].substr(0, 40)));
  return *value;
}

std::int64_t WordLines::whole(std::size_t k, std::string_view key, std::int64_t lowest) const {
  const double value = plain_number((*this)[k]).value_or(0.5);
  if (value != std::floor(value) || value < static_cast<double>(lowest) || value > 0x1p53)
    here(key).fail(
        fmt::format("expected a whole number from {} on, got '{}'", lowest, (*this)[k].substr(0, 40)));
  return static_cast<std::int64_t>(value);
}

Origin WordLines::here(std::string_view key) const {
  return {fmt::format("{}:{}", name_, line_), std::string(key)};
}

}  // namespace riprap
