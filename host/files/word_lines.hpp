// A text as lines of words between blanks.
#pragma once

#include <string_view>
#include <vector>

#include "host/util/errors.hpp"

namespace riprap {

class WordLines {
 public:
  // The text must outlive it. Any of `comment_marks` ends a line, and any of `blanks` a word.
  WordLines(std::string file_name, std::string_view text, std::string_view comment_marks,
            std::string_view blanks = " \t", std::size_t lines_before = 0)
      : name_(std::move(file_name)),
        rest_(text),
        comment_marks_(comment_marks),
        blanks_(blanks),
        line_(lines_before) {}

  // To the next line that has a word. False at the end.
  bool next();

  [[nodiscard]] std::size_t size() const { return words_.size(); }
  // Empty past the last.
  [[nodiscard]] std::string_view operator[](std::size_t k) const { return k < size() ? words_[k] : ""; }
  [[nodiscard]] std::string joined(std::size_t first = 0) const;
  [[nodiscard]] std::string_view comment() const { return comment_; }
  [[nodiscard]] bool is_number(std::size_t k) const;
  [[nodiscard]] double number(std::size_t k, std::string_view key) const;
  [[nodiscard]] std::int64_t whole(std::size_t k, std::string_view key, std::int64_t lowest = 0) const;

  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] Origin here(std::string_view key = "") const;

 private:
  std::string name_;
  std::string_view rest_;
  std::string_view comment_marks_;
  std::string_view blanks_;
  std::size_t line_;
  std::vector<std::string_view> words_;
  std::string_view comment_;
};

}  // namespace riprap
