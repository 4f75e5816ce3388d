#include "host/lmgc90/lines.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/files/files.hpp"
#include "host/util/text.hpp"

namespace riprap::lmgc90 {

namespace {

// Fortran's D14.7: blanks do not count, and with no point the last seven digits are decimals.
std::optional<double> fortran_field(std::string_view line, std::size_t column) {
  std::string field(line.substr(std::min(column - 1, line.size()), 14));
  std::erase(field, ' ');
  const std::optional<double> value = plain_number(field);
  return value && field.find('.') == std::string::npos ? std::optional(*value / 1e7) : value;
}

}  // namespace

Lines::Lines(Datbox& box, const std::string& name) : box_(box), name_(name) {
  if (std::error_code error; std::filesystem::exists(box.folder / name, error))
    whole_ = read_text(box.folder / name, {box.folder.string(), ""});
  rest_ = whole_;
}

bool Lines::next() {
  if (std::exchange(repeats_, false)) return !words_.empty();
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    text_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), text_.size() + 1));
    ++line_;
    if (text_.size() > longest_line) here().fail("expected a line of at most 1 MB");
    text_ = text_.substr(0, text_.find_first_of("!#"));
    for (std::size_t start = 0; (start = text_.find_first_not_of(" \t=", start)) != std::string_view::npos;)
      start += words_.emplace_back(text_.substr(start, text_.find_first_of(" \t=", start) - start)).size();
  }
  if (!words_.empty() && words_[0].starts_with('$') && !text_.starts_with('$') && words_[0] != "$$$$$$")
    box_.remarks.note(here(), "a keyword that is not in the first column does not count, there or here");
  return !words_.empty();
}

bool Lines::next_in_section() {
  if (!next()) return false;
  repeats_ = words_[0].starts_with('$');
  return !repeats_;
}

void Lines::expect_line(const std::string& what) {
  if (!next_in_section()) here().fail("the record is cut short; expected " + what);
}

void Lines::seek(const std::string& keyword) {
  while (next() && this->keyword() != "$bdyty") {
    if (this->keyword() == keyword) return;
  }
  here().fail(fmt::format("the record above is cut short; expected '{}'", keyword));
}

std::size_t Lines::whole(std::size_t k, const std::string& key, std::size_t lowest) const {
  const std::optional<std::int64_t> value = whole_number((*this)[k]);
  if (!value || std::cmp_less(*value, lowest))
    here(key).fail(
        fmt::format("expected a whole number from {} on, got '{}'", lowest, (*this)[k].substr(0, 40)));
  return static_cast<std::size_t>(*value);
}

std::vector<double> Lines::written(std::size_t first) const {
  std::vector<double> values;
  for (std::size_t k = first; k < size(); ++k) {
    const bool follows_label =
        k > 0 && std::find(words_[k - 1].end(), words_[k].begin(), '=') != words_[k].begin();
    if (const std::optional<double> value = plain_number(words_[k])) {
      values.push_back(*value);
    } else if (follows_label || words_[k].find_first_of("0123456789+-.") == 0) {
      here(follows_label ? std::string(words_[k - 1].substr(0, 40)) : "")
          .fail(fmt::format("expected a finite number with a decimal point, got '{}'",
                            words_[k].substr(0, 40)));
    }
  }
  return values;
}

std::vector<double> Lines::numbers(std::size_t first, const std::vector<std::size_t>& columns,
                                   std::size_t needed) const {
  std::vector<double> values = written(first);
  if (values.size() < needed) here().fail(fmt::format("expected {} numbers, got {}", needed, values.size()));
  values.resize(std::min(values.size(), columns.size()));
  std::vector<double> in_columns;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (const std::optional<double> value = fortran_field(text_, columns[k])) in_columns.push_back(*value);
  }
  // LMGC90 cannot read a line whose columns hold no numbers, so that one is taken as it is written.
  for (std::size_t k = 0; k < values.size() && in_columns.size() == values.size(); ++k) {
    if (std::abs(in_columns[k] - values[k]) <= 1e-6 * std::abs(values[k])) continue;
    box_.remarks.caveat(here(), fmt::format("LMGC90 reads {:g} as {:g}, since it takes columns {} to {} and "
                                            "needs a point in them; so does the scene",
                                            values[k], in_columns[k], columns[k], columns[k] + 13));
    values[k] = in_columns[k];
  }
  values.resize(columns.size());
  return values;
}

Vec<3> Lines::vector(std::size_t first, std::size_t count) const {
  const std::vector<double> values = numbers(first, usual_columns, count);
  return {{values[0], values[1], count == 3 ? values[2] : 0}};
}

}  // namespace riprap::lmgc90
