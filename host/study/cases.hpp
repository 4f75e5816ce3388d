// The runs that make up a sweep.
#pragma once

#include <string>
#include <vector>

namespace riprap {

struct Variation {
  std::string key;
  std::vector<std::string> values;
};

// KEY=A,B,C. Commas inside brackets, braces or quotes do not separate values.
Variation parse_variation(const std::string& text);

// Every combination, one value for each variation; the first varies fastest.
std::vector<std::vector<std::string>> combinations_of(const std::vector<Variation>& variations);

struct Case {
  std::size_t point;  // which combination
  std::string name;   // of its folder
  std::vector<std::string> overrides;
  std::string error{};  // why it failed
};

}  // namespace riprap
