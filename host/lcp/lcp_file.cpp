#include "host/lcp/lcp_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "host/files/files.hpp"
#include "host/lcp/lemke.hpp"
#include "host/util/text.hpp"

namespace riprap::exact {

namespace {

class Numbers {
 public:
  explicit Numbers(const std::filesystem::path& path)
      : path_(path), text_(read_text(path, {"problem", ""})) {}

  double real(const std::string& what) {
    const std::optional<double> value = next();
    if (!value) fail(what, "a finite number");
    return *value;
  }

  Ix whole(const std::string& what, Ix low, Ix high) {
    const std::optional<double> value = next();
    if (!value || *value != std::floor(*value) || *value < static_cast<double>(low) ||
        *value > static_cast<double>(high))
      fail(what, low == high ? std::to_string(low) : fmt::format("a whole number from {} to {}", low, high));
    return static_cast<Ix>(*value);
  }

  std::vector<Ix> wholes(const std::string& what, Ix count, Ix low, Ix high, bool rising) {
    std::vector<Ix> values;
    while (std::ssize(values) < count)
      values.push_back(whole(what, rising && !values.empty() ? values.back() : low, high));
    return values;
  }

  // A remark may follow, but a number means that the size was wrong.
  void finish() {
    if (next()) fail("q", "its end");
  }

 private:
  std::optional<double> next() {
    constexpr const char* spaces = " \t\n\v\f";
    start_ = std::min(text_.find_first_not_of(spaces, end_), text_.size());
    end_ = std::min(text_.find_first_of(spaces, start_), text_.size());
    return plain_number(std::string_view(text_).substr(start_, end_ - start_));
  }

  [[noreturn]] void fail(const std::string& what, const std::string& expected) const {
    const auto line = std::count(text_.begin(), text_.begin() + static_cast<Ix>(start_), '\n') + 1;
    const std::string word = text_.substr(start_, std::min<std::size_t>(end_ - start_, 40));
    Origin{fmt::format("{}:{}", path_.string(), line), what}.fail(fmt::format(
        "expected {}, got {}", expected, word.empty() ? "the end of the file" : "'" + word + "'"));
  }

  std::filesystem::path path_;
  std::string text_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
};

void read_block(Numbers& numbers, Matrix& matrix, Ix first_row, Ix end_row, Ix first_column, Ix end_column) {
  for (Ix j = first_column; j < end_column; ++j) {
    for (Ix i = first_row; i < end_row; ++i) matrix(i, j) += numbers.real("M");
  }
}

// Compressed rows of blocks. Each block is dense, by columns.
void read_blocks(Numbers& numbers, Matrix& matrix) {
  const Ix n = matrix.rows();
  const Ix count = numbers.whole("the number of blocks", 0, n * n);
  if (count == 0) return;
  const Ix rows = numbers.whole("the rows of blocks", 1, n);
  const Ix columns = numbers.whole("the columns of blocks", 1, n);
  std::vector<Ix> edges[2];
  for (int axis = 0; axis < 2; ++axis) {
    edges[axis] = numbers.wholes("the ends of the blocks", (axis == 0 ? rows : columns) - 1, 1, n, true);
    edges[axis].push_back(numbers.whole("the end of the last block", n, n));
    edges[axis].insert(edges[axis].begin(), 0);
  }
  const Ix filled = numbers.whole("the number of row starts", 2, rows + 1);
  numbers.whole("the number of blocks filled", count, count);
  numbers.whole("the first row start", 0, 0);
  std::vector<Ix> ends = numbers.wholes("the row starts", filled - 2, 0, count, true);
  ends.push_back(numbers.whole("the last row start", count, count));
  const std::vector<Ix> places = numbers.wholes("the blocks' columns", count, 0, columns - 1, false);
  for (Ix block = 0; block < count; ++block) {
    numbers.whole("the block's number", block, block);
    const Ix row = std::upper_bound(ends.begin(), ends.end(), block) - ends.begin();
    read_block(numbers, matrix, edges[0][row], edges[0][row + 1], edges[1][places[block]],
               edges[1][places[block] + 1]);
  }
}

}  // namespace

Lcp read_lcp(const std::filesystem::path& path) {
  Numbers numbers(path);
  const Ix n = numbers.whole("the size of an LCP, since this is no HDF5 file", 1, most_lcp_unknowns);
  const bool dense = numbers.whole("the storage", 0, 1) == 0;
  for (int k = 0; k < (dense ? 4 : 2); ++k) numbers.whole(k % 2 == 0 ? "M's rows" : "M's columns", n, n);
  Lcp problem{Matrix::Zero(n, n), Vector(n)};
  dense ? read_block(numbers, problem.matrix, 0, n, 0, n) : read_blocks(numbers, problem.matrix);
  for (double& value : problem.q) value = numbers.real("q");
  numbers.finish();
  return problem;
}

std::string lcp_text(const Lcp& problem) {
  const Ix n = problem.q.size();
  std::string text = fmt::format("{0}\n0\n{0}\n{0}\n{0} {0}\n", n);
  for (Ix j = 0; j <= n; ++j) {
    const double* first = j < n ? &problem.matrix(0, j) : problem.q.data();
    text += fmt::format("{}\n", fmt::join(first, first + n, " "));
  }
  return text;
}

}  // namespace riprap::exact
