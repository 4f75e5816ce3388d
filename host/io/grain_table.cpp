#include "host/io/grain_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "host/io/files.hpp"
#include "host/scene/table.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

using Fields = std::vector<std::string_view>;

// Values are gathered in this order, whatever the file's.
enum Column : std::size_t {
  x,
  y,
  z,
  radius,
  diameter,
  vx,
  vy,
  vz,
  spin_x,
  spin_y,
  spin_z,
  spin,
  column_count
};
const std::vector<std::string> column_names{"x",  "y",  "z",      "radius", "diameter", "vx",
                                            "vy", "vz", "spin_x", "spin_y", "spin_z",   "spin"};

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
void split_fields(std::string_view line, char separator, Fields& fields) {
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

std::size_t column_of(std::string_view header) {
  const std::string name = lower_case(header);
  const auto found = std::find(column_names.begin(), column_names.end(), name == "r" ? "radius" : name);
  return static_cast<std::size_t>(found - column_names.begin());
}

class GrainTableReader {
 public:
  GrainTableReader(std::string name, std::string_view text, int dimension)
      : name_(std::move(name)), rest_(text), dimension_(dimension) {}

  std::vector<GrainRow> read(std::vector<std::string>& warnings) {
    find_header();
    check_header(warnings);
    std::vector<GrainRow> rows;
    Fields fields;
    while (!rest_.empty()) {
      const std::string_view line = next_line();
      split_fields(line, separator_, fields);
      const bool blank = std::all_of(fields.begin(), fields.end(), [](auto field) { return field.empty(); });
      if (!blank && !is_comment(line, fields)) rows.push_back(read_row(fields));
    }
    if (rows.empty()) fail("", "expected at least one grain below the header");
    if (doubt_ && !mark_is_decimal_) doubt_->origin.fail(doubt_->problem);
    return rows;
  }

 private:
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const {
    Origin{fmt::format("{}:{}", name_, line_), key}.fail(problem);
  }

  std::string_view next_line() {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
    ++line_;
    return line;
  }

  // A spreadsheet's errors, such as #DIV/0!, also start with a hash, and their rows must not vanish.
  [[nodiscard]] bool is_comment(std::string_view line, const Fields& fields) const {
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
  void weigh_mark(std::string_view field, const std::string& key) {
    const std::size_t mark = field.find(decimal_mark_);
    if (mark_is_decimal_ || mark == std::string_view::npos) return;
    const std::size_t digits = field.find_first_of("0123456789");
    const bool like_thousands = digits < mark && field[digits] != '0' && mark - digits <= 3 &&
                                field.size() == mark + 4 &&
                                field.find_first_of("eEdD") == std::string_view::npos;
    mark_is_decimal_ = !like_thousands || (decimal_mark_ == ',') == (separator_ == ';');
    if (!doubt_)
      doubt_ = {{fmt::format("{}:{}", name_, line_), key},
                fmt::format("'{}' may have a decimal mark or a thousands separator; save the file with "
                            "decimal points and commas between values",
                            field)};
  }

  // The header is the line that names most columns, among those above the first row of numbers.
  void find_header() {
    GrainTableReader best = *this;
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
                                         [](auto h) { return column_of(h) != column_count; });
        if (known == 0 || known < most_known || (known == most_known && best.line_ == line_)) continue;
        most_known = known;
        separator_ = separator;
        best = *this;
      }
    }
    *this = best;
    if (most_known == 0) {
      line_ = 1;
      fail("", fmt::format("expected a header that names the columns x, y{} and radius",
                           dimension_ == 3 ? ", z" : ""));
    }
  }

  void check_header(std::vector<std::string>& warnings) {
    while (headers_.back().empty()) headers_.pop_back();
    std::vector<std::string> ignored;
    for (const std::string_view header : headers_) {
      const std::size_t column = column_of(header);
      columns_.push_back(column);
      if (column == column_count) {
        if (!header.empty() && lower_case(header) != "id") ignored.emplace_back(header.substr(0, 40));
      } else if (std::exchange(present_[column], true)) {
        fail(column_names[column], "two columns have this name");
      }
    }
    const std::string others =
        ignored.empty() ? "" : fmt::format(" (not understood: {})", fmt::join(ignored, ", "));
    for (const std::size_t needed : {x, y, dimension_ == 3 ? z : y, present_[diameter] ? diameter : radius}) {
      if (!present_[needed]) fail(column_names[needed], "expected a column of this name" + others);
    }
    if (present_[radius] && present_[diameter]) fail("diameter", "give the radius or the diameter, not both");
    if (present_[spin] && (dimension_ == 3 || present_[spin_z])) {
      fail("spin",
           dimension_ == 3 ? "in 3D, expected spin_x, spin_y and spin_z" : "give spin or spin_z, not both");
    }
    if (!ignored.empty()) {
      warnings.push_back(fmt::format("{}:{}: columns ignored: {}", name_, line_, fmt::join(ignored, ", ")));
    }
  }

  double read_number(std::string_view field, const std::string& key) {
    std::string text(field.starts_with('+') ? field.substr(1) : field);
    constexpr std::string_view minus_sign = "\xe2\x88\x92";
    if (text.starts_with(minus_sign)) text.replace(0, minus_sign.size(), "-");
    for (char& c : text) {
      if (c == 'D' || c == 'd') c = 'e';
      if (c != ',' && c != '.') continue;
      // With both in one file, one of them may separate thousands.
      if (decimal_mark_ != 0 && decimal_mark_ != c) {
        fail(key,
             fmt::format("'{}': the file mixes '.' and ','; use one decimal mark and no thousands separator",
                         field));
      }
      decimal_mark_ = std::exchange(c, '.');
    }
    weigh_mark(field, key);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || !(std::abs(value) <= largest_input)) {
      fail(key, fmt::format("expected a finite number, got '{}'", field.substr(0, 40)));
    }
    return value;
  }

  GrainRow read_row(Fields& fields) {
    while (fields.size() > columns_.size() && fields.back().empty()) fields.pop_back();
    if (fields.size() != columns_.size()) {
      fail(fields.size() < columns_.size() ? std::string(headers_[fields.size()]) : "",
           fmt::format("expected {} values, as in the header, got {}", columns_.size(), fields.size()));
    }
    std::array<double, column_count> values{};
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (columns_[i] != column_count)
        values[columns_[i]] = read_number(fields[i], column_names[columns_[i]]);
    }
    const Column size = present_[diameter] ? diameter : radius;
    if (values[size] <= 0)
      fail(column_names[size], fmt::format("expected a number above 0, got {}", values[size]));
    GrainRow row{{values[x], values[y], values[z]},
                 values[radius] + values[diameter] / 2,
                 {values[vx], values[vy], values[vz]},
                 {values[spin_x], values[spin_y], values[spin_z]},
                 line_};
    if (dimension_ == 2) {
      for (const Column column : {z, vz, spin_x, spin_y}) {
        if (values[column] != 0)
          fail(column_names[column], "the scene is 2D, so expected 0 or no such column");
      }
      row.spin = {values[spin] + values[spin_z]};
    }
    return row;
  }

  std::string name_;
  std::string_view rest_;
  int dimension_;
  std::size_t line_ = 0;
  char separator_ = ',';
  char decimal_mark_ = 0;
  bool mark_is_decimal_ = false;
  struct Doubt {
    Origin origin;
    std::string problem;
  };
  std::optional<Doubt> doubt_;
  Fields headers_;
  std::vector<std::size_t> columns_;
  std::array<bool, column_count> present_{};
};

}  // namespace

std::vector<GrainRow> read_grain_table(const std::filesystem::path& path, int dimension,
                                       const Origin& asked_by, std::vector<std::string>& warnings) {
  const std::string text = read_text(path, asked_by);
  return GrainTableReader(path.string(), text, dimension).read(warnings);
}

}  // namespace riprap
