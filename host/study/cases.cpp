#include "host/study/cases.hpp"

#include "host/util/errors.hpp"
#include "host/util/text.hpp"

namespace riprap {

Variation parse_variation(const std::string& text) {
  const Origin origin{"--vary " + text, ""};
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) origin.fail("expected KEY=A,B,C");
  Variation variation{std::string(trimmed(text.substr(0, equals))), {""}};
  int depth = 0;
  bool quoted = false;
  for (const char c : text.substr(equals + 1)) {
    if (c == '"' || c == '\'') quoted = !quoted;
    if (!quoted && (c == '[' || c == '{')) ++depth;
    if (!quoted && (c == ']' || c == '}')) --depth;
    if (c == ',' && depth == 0 && !quoted) {
      variation.values.emplace_back();
    } else {
      variation.values.back() += c;
    }
  }
  for (std::string& value : variation.values) {
    value = std::string(trimmed(value));
    if (value.empty()) origin.fail("expected a value between each two commas");
  }
  return variation;
}

std::vector<std::vector<std::string>> combinations_of(const std::vector<Variation>& variations) {
  constexpr std::size_t most_points = 10'000;
  std::vector<std::vector<std::string>> points(1);
  for (const Variation& variation : variations) {
    if (points.size() * variation.values.size() > most_points)
      Origin{"--vary", ""}.fail("expected at most 10,000 combinations");
    std::vector<std::vector<std::string>> longer;
    for (const std::string& value : variation.values) {
      for (const std::vector<std::string>& point : points) longer.emplace_back(point).push_back(value);
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace riprap
