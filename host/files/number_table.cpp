#include "host/files/number_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::size_t most_title_lines = 100;

std::string_view bare(std::string_view field) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  for (std::size_t size = std::string_view::npos; size != field.size();) {
    size = field.size();
    field = trimmed(field);
    if (field.starts_with(no_break_space)) field.remove_prefix(no_break_space.size());
    if (field.ends_with(no_break_space)) field.remove_suffix(no_break_space.size());
    if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
      field = field.substr(1, field.size() - 2);
  }
  return field;
}

// A space as the separator stands for any run of blanks.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      quoted = quoted != (line[i] == '"');
      if (quoted || !(line[i] == separator || (separator == ' ' && line[i] == '\t'))) continue;
    }
    if (separator != ' ' || i > start) fields.push_back(bare(line.substr(start, i - start)));
    start = i + 1;
  }
}

}  // namespace

std::optional<std::size_t> numbers_in_row(std::string line) {
  std::replace(line.begin(), line.end(), ',', '.');
  std::vector<std::string_view> words;
  split_fields(line, ' ', words);
  const bool all_numbers = std::all_of(words.begin(), words.end(),
                                       [](std::string_view word) { return plain_number(word).has_value(); });
  return all_numbers && !words.empty() ? std::optional(words.size()) : std::nullopt;
}

NumberTable::NumberTable(std::string file_name, std::string_view text, std::vector<std::string> names,
                         const std::string& wanted, std::vector<std::string>& warnings,
                         std::string_view header_given)
    : name_(std::move(file_name)), rest_(text), names_(std::move(names)), present_(names_.size() + 1) {
  if (!(header_given.empty() ? find_header() : skip_titles(header_given)))
    Origin{name_ + ":1", ""}.fail("expected a header that names the columns " + wanted);
  while (headers_.back().empty()) headers_.pop_back();
  if (headers_.size() > 10'000) here("").fail("expected at most 10000 columns");
  for (const std::string_view header : headers_) {
    const std::size_t column = column_of(header);
    if (column < names_.size() && has(column)) here(names_[column]).fail("two columns have this name");
    if (column == names_.size() && !header.empty() && lower_case(header) != "id")
      ignored_.emplace_back(header.substr(0, 40));
    columns_.push_back(column);
    present_[column] = true;
  }
  if (!ignored_.empty())
    warnings.push_back(here("").describe(fmt::format("columns ignored: {}", fmt::join(ignored_, ", "))));
}

Origin NumberTable::here(const std::string& key) const {
  return {fmt::format("{}:{}", name_, line_), key};
}

bool NumberTable::has(std::size_t column) const {
  return column < names_.size() && present_[column];
}

void NumberTable::require(const std::vector<std::size_t>& columns) const {
  const std::string others =
      ignored_.empty() ? "" : fmt::format(" (not understood: {})", fmt::join(ignored_, ", "));
  for (const std::size_t column : columns) {
    if (!has(column)) here(names_[column]).fail("expected a column of this name" + others);
  }
}

bool NumberTable::next(std::vector<double>& values) {
  while (!rest_.empty()) {
    const std::string_view line = next_line();
    split_fields(line, separator_, fields_);
    if (std::all_of(fields_.begin(), fields_.end(), [](auto field) { return field.empty(); }) ||
        is_comment(line, fields_))
      continue;
    while (fields_.size() > columns_.size() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() != columns_.size()) {
      here(fields_.size() < columns_.size() ? std::string(headers_[fields_.size()]) : "")
          .fail(fmt::format("expected {} values, as in the header, got {}", columns_.size(), fields_.size()));
    }
    values.assign(names_.size(), 0);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      if (columns_[i] != names_.size()) values[columns_[i]] = read_number(fields_[i], names_[columns_[i]]);
    }
    return has_rows_ = true;
  }
  if (!has_rows_) here("").fail("expected at least one row below the header");
  if (doubt_ && !mark_is_decimal_) doubt_->origin.fail(doubt_->problem);
  return false;
}

std::size_t NumberTable::column_of(std::string_view header) const {
  const std::string name = lower_case(header);
  return static_cast<std::size_t>(std::find(names_.begin(), names_.end(), name == "r" ? "radius" : name) -
                                  names_.begin());
}

std::string_view NumberTable::next_line() {
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
  ++line_;
  if (line.size() > longest_line) here("").fail("expected a line of at most 1 MB");
  return line;
}

// A spreadsheet's errors, such as #DIV/0!, also start with a hash, and their rows must not vanish.
bool NumberTable::is_comment(std::string_view line, const Fields& fields) const {
  if (!trimmed(line).starts_with('#')) return false;
  const std::string_view first = fields.front();
  const bool like_an_error =
      first.size() > 2 &&
      std::none_of(first.begin(), first.end(), [](char c) { return c >= 'a' && c <= 'z'; }) &&
      first.find_first_of("0123456789 .+-") != 1;
  return !like_an_error || fields.size() < columns_.size();
}

// "1,250" may be 1250 where commas are not the custom, and so may "1.250" among semicolons. Any number that
// cannot be read that way settles it for the file.
void NumberTable::weigh_mark(std::string_view field, const std::string& key) {
  const std::size_t mark = field.find(decimal_mark_);
  if (mark_is_decimal_ || mark == std::string_view::npos) return;
  const std::size_t digits = field.find_first_of("0123456789");
  const bool like_thousands = digits < mark && field[digits] != '0' && mark - digits <= 3 &&
                              field.size() == mark + 4 &&
                              field.find_first_of("eEdD") == std::string_view::npos;
  mark_is_decimal_ = !like_thousands || (decimal_mark_ == ',') == (separator_ == ';');
  if (!doubt_)
    doubt_ = {here(key),
              fmt::format("'{}' may have a decimal mark or a thousands separator; save the file with "
                          "decimal points and commas between values",
                          field)};
}

// The header is the line that names most columns, among those above the first row of numbers.
bool NumberTable::find_header() {
  NumberTable best = *this;
  std::ptrdiff_t most_known = 0;
  while (!rest_.empty() && line_ < most_title_lines) {
    std::string_view line = next_line();
    if (most_known >= 3 && !trimmed(line).empty() && line.find_first_of("xX") == std::string_view::npos &&
        !trimmed(line).starts_with('#')) {
      break;
    }
    if (trimmed(line).starts_with('#')) line = trimmed(line).substr(1);
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      split_fields(line, separator, headers_);
      const auto known = std::count_if(headers_.begin(), headers_.end(),
                                       [&](auto h) { return column_of(h) != names_.size(); });
      if (known == 0 || known < most_known || (known == most_known && best.line_ == line_)) continue;
      most_known = known;
      separator_ = separator;
      best = *this;
    }
  }
  *this = best;
  return most_known > 0;
}

// A first row that is damaged must not pass for a title.
bool NumberTable::skip_titles(std::string_view header) {
  split_fields(header, separator_ = ' ', headers_);
  while (!rest_.empty() && trimmed(rest_.substr(0, rest_.find('\n'))).find_first_of("0123456789+-.") != 0)
    next_line();
  return true;
}

double NumberTable::read_number(std::string_view field, const std::string& key) {
  if (decimal_mark_ == '.' && mark_is_decimal_) {
    if (const std::optional<double> value = plain_number(field)) return *value;
  }
  std::string text(field);
  constexpr std::string_view minus_sign = "\xe2\x88\x92";
  if (const std::size_t sign = text.find(minus_sign); sign != std::string::npos)
    text.replace(sign, minus_sign.size(), "-");
  for (char& c : text) {
    if (c == 'D' || c == 'd') c = 'e';
    if (c != ',' && c != '.') continue;
    // With both in one file, one of them may separate thousands.
    if (decimal_mark_ != 0 && decimal_mark_ != c) {
      here(key).fail(fmt::format(
          "'{}': the file mixes '.' and ','; use one decimal mark and no thousands separator", field));
    }
    decimal_mark_ = std::exchange(c, '.');
  }
  weigh_mark(field, key);
  const double value = unbounded_number(text).value_or(std::numeric_limits<double>::infinity());
  if (!(std::abs(value) <= largest_input)) {
    here(key).fail(fmt::format("expected a finite number, got '{}'", field.substr(0, 40)));
  }
  return value;
}

}  // namespace riprap
