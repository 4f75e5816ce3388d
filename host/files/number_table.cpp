#include "host/files/number_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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

// Between blanks, "x (m)" is two fields.
void split_headings(std::string_view line, char separator, std::vector<std::string_view>& headings) {
  split_fields(line, separator, headings);
  for (std::size_t i = headings.size(); separator == ' ' && i-- > 1;) {
    if (!headings[i].starts_with('(') && !headings[i].starts_with('[')) continue;
    headings[i - 1] = {headings[i - 1].begin(), headings[i].end()};
    headings.erase(headings.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

bool is_summary_word(std::string_view field) {
  static const std::vector<std::string> words{
      "total",  "totals",  "grand", "subtotal", "sum",        "mean", "average", "avg",
      "median", "min",     "max",   "count",    "stdev",      "std",  "minimum", "maximum",
      "somme",  "moyenne", "summe", "gesamt",   "mittelwert", "suma", "totale",  "totaal"};
  return !field.empty() && field[0] >= 'A' &&
         std::ranges::count(words, lower_case(field.substr(0, field.find_first_of(" :=(")))) > 0;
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
    : name_(std::move(file_name)),
      rest_(text),
      names_(std::move(names)),
      present_(names_.size() + 1),
      warnings_(&warnings),
      units_(names_.size()),
      sums_(names_.size()) {
  if (!(header_given.empty() ? find_header() : skip_titles(header_given)))
    Origin{name_ + ":1", ""}.fail("expected a header that names the columns " + wanted +
                                  "; a unit follows its name in brackets");
  if (header_given.empty()) refuse_units_above(text.substr(0, text.size() - rest_.size()));
  while (headers_.back().empty()) headers_.pop_back();
  if (headers_.size() > 10'000) here("").fail("expected at most 10000 columns");
  for (const std::string_view header : headers_) {
    const std::size_t column = column_of(header);
    if (column < names_.size() && has(column)) here(names_[column]).fail("two columns have this name");
    if (column == names_.size() && !header.empty() && lower_case(header) != "id")
      ignored_.emplace_back(header.substr(0, 40));
    if (lower_case(header) == "id") id_field_ = columns_.size();
    columns_.push_back(column);
    present_[column] = true;
  }
  if (!ignored_.empty())
    warnings.push_back(here("").describe(fmt::format("columns ignored: {}", fmt::join(ignored_, ", "))));
  if (header_given.empty()) read_units();
}

void NumberTable::refuse_units_above(std::string_view head) {
  const std::vector<std::string> lines = split(std::string(head.substr(0, head.size() - 1)), '\n');
  if (lines.size() < 2) return;
  const std::string_view above = trimmed(lines[lines.size() - 2]);
  Fields fields;
  split_fields(above.substr(above.starts_with('#') ? 1 : 0), separator_, fields);
  const auto scales = [](std::string_view field) { return !unit_named(field).value_or(Unit{}).is_si(); };
  if (std::ranges::count_if(fields, scales) > 1)
    Origin{fmt::format("{}:{}", name_, line_ - 1), ""}.fail(
        "expected the units below the names, or beside them");
}

// Beside the names, or in a row of their own below them.
void NumberTable::read_units() {
  std::vector<std::string_view> named(headers_.size());
  std::ranges::transform(headers_, named.begin(), [&](std::string_view header) {
    return std::ranges::count(names_, lower_case(header)) > 0 ? "" : split_heading(header).unit;
  });
  split_fields(rest_.substr(0, std::min(rest_.find('\n'), longest_line)), separator_, fields_);
  if (!fields_.empty() && fields_[0].starts_with('#')) fields_[0] = trimmed(fields_[0].substr(1));
  if (separator_ == ' ') std::erase(fields_, "");
  const auto is_unit = [](std::string_view field) {
    return unit_named(field).value_or(Unit{}).quantity != Quantity::unknown;
  };
  const auto is_value = [](std::string_view field) { return numbers_in_row(std::string(field)).has_value(); };
  const bool is_sentence = rest_.starts_with('#') && fields_.size() != named.size();
  if (!is_sentence && std::ranges::any_of(fields_, is_unit) && std::ranges::none_of(fields_, is_value)) {
    next_line();
    if (separator_ == ' ' && fields_.size() != named.size())
      here("").fail("expected a unit, or a dash, under each name");
    for (std::size_t i = 0; i < std::min(named.size(), fields_.size()); ++i) {
      if (!named[i].empty() && !fields_[i].empty())
        here(std::string(headers_[i])).fail("expected one unit, not two");
      if (named[i].empty()) named[i] = fields_[i];
    }
  }
  std::vector<std::string> converted;
  bool scales_lengths = false;
  for (std::size_t i = 0; i < named.size(); ++i) {
    if (columns_[i] == names_.size()) continue;
    const std::string& name = names_[columns_[i]];
    const std::optional<Unit> unit = unit_named(named[i]);
    if (!unit || (unit->quantity != Quantity::unknown && quantity_of(name) != Quantity::unknown &&
                  unit->quantity != quantity_of(name)))
      here(name).fail(
          fmt::format("'{}' is no unit that we know for it; give one such as m, mm, m/s or rad, or none to "
                      "take the numbers "
                      "as they are",
                      named[i].substr(0, 40)));
    units_[columns_[i]] = *unit;
    scales_lengths = scales_lengths || (unit->quantity == Quantity::length && !unit->is_si());
    if (!unit->is_si() && unit->quantity != Quantity::share)
      converted.push_back(fmt::format("{} {}", name, named[i]));
  }
  for (std::size_t column = 0; column < names_.size() && scales_lengths; ++column) {
    const Quantity quantity = quantity_of(names_[column]);
    if (has(column) && units_[column].quantity == Quantity::unknown &&
        (quantity == Quantity::length || quantity == Quantity::speed))
      here(names_[column]).fail("expected a unit, since other lengths have one that is not the metre");
  }
  if (!converted.empty())
    warnings_->push_back(here("").describe(
        fmt::format("converted to SI units, so the scene must be in those: {}", fmt::join(converted, ", "))));
}

// A spreadsheet's total or mean, with a word that says so.
bool NumberTable::is_summary() {
  const auto label = std::ranges::find_if(fields_, is_summary_word);
  const auto field = static_cast<std::size_t>(label - fields_.begin());
  // In a later column, such a word may be a grain's own remark.
  const bool leads = label != fields_.end() &&
                     (id_field_ == field || std::all_of(fields_.begin(), label, [](std::string_view before) {
                        return before.empty();
                      }));
  if (leads) {
    warnings_->push_back(here("").describe(fmt::format("the row '{}' is left out", label->substr(0, 40))));
    return true;
  }
  if (label != fields_.end() && !doubts_summary_) {
    doubts_summary_ = true;
    warnings_->push_back(here("").describe(fmt::format(
        "this row is read, though it says '{}'. If it sums up the others, remove it", label->substr(0, 40))));
  }
  if (id_field_ && *id_field_ < fields_.size() &&
      fields_[*id_field_].find_first_of("0123456789") == std::string_view::npos) {
    if (rows_ > 0)
      warnings_->push_back(
          here("id").describe("it has no number, unlike those above. If this row sums them up, remove it"));
    id_field_.reset();
  }
  return false;
}

// A total with no word beside it.
void NumberTable::refuse_sums() const {
  int agreeing = 0;
  for (std::size_t column = 0; column < last_row_.size() && rows_ > 3; ++column) {
    const double above = sums_[column] - last_row_[column];
    if (std::abs(above - last_row_[column]) > 1e-3 * std::abs(above)) return;
    agreeing += above != 0 ? 1 : 0;
  }
  if (agreeing > 2)
    Origin{fmt::format("{}:{}", name_, last_line_), ""}.fail("this row is the sum of those above; remove it");
}

Origin NumberTable::here(const std::string& key) const {
  return {fmt::format("{}:{}", name_, std::max<std::size_t>(line_, 1)), key};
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
        is_comment(line, fields_) || is_summary())
      continue;
    while (fields_.size() > columns_.size() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() != columns_.size()) {
      here(fields_.size() < columns_.size() ? std::string(headers_[fields_.size()]) : "")
          .fail(fmt::format("expected {} values, as in the header, got {}", columns_.size(), fields_.size()));
    }
    values.assign(names_.size(), 0);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const std::size_t column = columns_[i];
      if (column == names_.size()) continue;
      double& value = values[column] = read_number(fields_[i], names_[column]);
      if (const Unit& unit = units_[column]; !unit.is_si()) value = unit.factor * value + unit.offset;
      sums_[column] += value;
    }
    last_row_ = values;
    last_line_ = line_;
    ++rows_;
    return has_rows_ = true;
  }
  if (!has_rows_) here("").fail("expected at least one row below the header");
  if (doubt_ && !mark_is_decimal_) doubt_->origin.fail(doubt_->problem);
  refuse_sums();
  return false;
}

std::size_t NumberTable::column_of(std::string_view header) const {
  // A ramp's column may be asked for with its unit.
  const auto whole = std::ranges::find(names_, lower_case(header));
  const std::string name = whole != names_.end() ? *whole : lower_case(split_heading(header).name);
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
      split_headings(line, separator, headers_);
      const auto known = std::count_if(headers_.begin(), headers_.end(),
                                       [&](auto h) { return column_of(h) != names_.size(); });
      if (known == 0 || known < most_known || (known == most_known && best.line_ == line_)) continue;
      most_known = known;
      separator_ = separator;
      best = *this;
      // Blanks would split a name of two words into two names.
      if (known > 1 && known == std::ssize(headers_)) break;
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
    here(key).fail(fmt::format("expected a finite number, got '{}'{}", field.substr(0, 40),
                               field.ends_with('%') ? "; save the cells without the sign" : ""));
  }
  return value;
}

}  // namespace riprap
