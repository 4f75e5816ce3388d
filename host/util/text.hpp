// Small jobs on strings.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace riprap {

inline constexpr std::size_t longest_line = 1 << 20;  // in a table of numbers

// Far beyond any unit system, and small enough that a square stays finite.
inline constexpr double largest_input = 1e150;

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);

// Exact, even where a double would round.
std::optional<std::int64_t> whole_number(std::string_view word, int base = 10);

// As C writes it: of any size, and even inf or nan.
std::optional<double> unbounded_number(std::string_view word);

// With a decimal point, and any exponent as C or Fortran writes it. None unless it is at most 1e150 in size.
std::optional<double> plain_number(std::string_view word);

// "did you mean 'x'?" when one of `valid` is near `word`, and otherwise the whole list.
std::string suggestion(const std::string& word, const std::vector<std::string>& valid);

// "45 s", "3 min 20 s", "2 h 05 min"
std::string duration_text(double seconds);

}  // namespace riprap
