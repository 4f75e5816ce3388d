// Named columns of numbers in a CSV file, as people and spreadsheets save it.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "host/files/units.hpp"
#include "host/util/errors.hpp"

namespace riprap {

// How many, if the line holds only numbers between blanks.
std::optional<std::size_t> numbers_in_row(std::string line);

class NumberTable {
 public:
  // The text must outlive it. Columns are known by their place in `names`, and `wanted` lists the needed ones
  // in words. A `header` stands in for the one that a text of numbers between blanks lacks. Values come in SI
  // units if the file names others. The warnings must outlive it too.
  NumberTable(std::string file_name, std::string_view text, std::vector<std::string> names,
              const std::string& wanted, std::vector<std::string>& warnings, std::string_view header = "");

  [[nodiscard]] bool has(std::size_t column) const;
  void require(const std::vector<std::size_t>& columns) const;
  // A value for each name, zero where the file has no such column. False at the end.
  bool next(std::vector<double>& values);

  // Goes on with these rows in place of the rest, which may then be none.
  void skip_to(std::string_view rows, std::size_t lines_before) {
    rest_ = rows;
    line_ = lines_before;
    has_rows_ = true;
  }
  [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] Origin here(const std::string& key) const;

 private:
  using Fields = std::vector<std::string_view>;

  struct Doubt {
    Origin origin;
    std::string problem;
  };

  std::string_view next_line();
  [[nodiscard]] std::size_t column_of(std::string_view header) const;
  [[nodiscard]] bool is_comment(std::string_view line, const Fields& fields) const;
  void weigh_mark(std::string_view field, const std::string& key);
  bool find_header();
  bool skip_titles(std::string_view header);
  void refuse_units_above(std::string_view head);
  void read_units();
  [[nodiscard]] bool is_summary();
  void refuse_sums() const;
  double read_number(std::string_view field, const std::string& key);

  std::string name_;
  std::string_view rest_;
  std::vector<std::string> names_;
  std::size_t line_ = 0;
  bool has_rows_ = false;
  char separator_ = ',';
  char decimal_mark_ = 0;
  bool mark_is_decimal_ = false;
  std::optional<Doubt> doubt_;
  Fields headers_;
  Fields fields_;
  std::vector<std::size_t> columns_;
  std::vector<bool> present_;
  std::vector<std::string> ignored_;
  std::vector<std::string>* warnings_;
  std::vector<Unit> units_;  // for each name, like the next two
  std::vector<double> sums_;
  std::vector<double> last_row_;
  bool doubts_summary_ = false;
  std::size_t rows_ = 0;
  std::size_t last_line_ = 0;
  std::optional<std::size_t> id_field_;  // while it has held numbers
};

}  // namespace riprap
