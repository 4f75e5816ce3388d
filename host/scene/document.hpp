// A TOML file as a plain tree that remembers order and lines, with --set applied.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace riprap {

inline constexpr std::size_t most_entries = 10'000;  // keys in a table, or stages

struct Node {
  enum class Kind { table, array, text, integer, real, boolean, date };

  Kind kind = Kind::table;
  std::string name;            // its key, inside a table
  std::string place;           // "scene.toml:12", or the --set argument
  std::vector<Node> children;  // in the file's order
  std::string text;
  std::int64_t integer = 0;  // also a boolean
  double real = 0;           // also set for an integer

  [[nodiscard]] const Node* find(const std::string& key) const;
  [[nodiscard]] bool is_number() const { return kind == Kind::integer || kind == Kind::real; }
  [[nodiscard]] std::string as_toml() const;
};

Node parse_document(const std::string& text, const std::string& file_name);

// KEY=VALUE, or KEY+=VALUE to add to an array. A value that is not valid TOML is taken as a string.
void apply_override(Node& document, const std::string& assignment);

std::string default_stage_name(std::size_t position);

std::string toml_string(const std::string& text);
std::string toml_number(double value);

}  // namespace riprap
