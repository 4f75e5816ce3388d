#include "host/scene/document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <toml++/toml.h>

#include <algorithm>

#include "host/util/errors.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::size_t deepest_nesting = 32;

struct Converter {
  std::string source;
  bool with_lines;

  [[nodiscard]] Node convert(const toml::node& from, std::size_t depth) const {
    Node node;
    node.place = with_lines ? fmt::format("{}:{}", source, std::max(from.source().begin.line, 1U)) : source;
    if (depth > deepest_nesting) Origin{node.place, ""}.fail("tables or arrays are nested too deeply");
    if (const auto* table = from.as_table()) {
      add_entries(*table, depth, node);
    } else if (const auto* array = from.as_array()) {
      node.kind = Node::Kind::array;
      for (const toml::node& item : *array) node.children.push_back(convert(item, depth + 1));
    } else if (const auto* text = from.as_string()) {
      node.kind = Node::Kind::text;
      node.text = text->get();
    } else if (const auto* integer = from.as_integer()) {
      node.kind = Node::Kind::integer;
      node.integer = integer->get();
      node.real = static_cast<double>(node.integer);
    } else if (const auto* real = from.as_floating_point()) {
      node.kind = Node::Kind::real;
      node.real = real->get();
    } else if (const auto* boolean = from.as_boolean()) {
      node.kind = Node::Kind::boolean;
      node.integer = boolean->get() ? 1 : 0;
    } else {
      node.kind = Node::Kind::date;
    }
    return node;
  }

  // toml++ sorts keys by name, but ids and wall numbers follow the file.
  void add_entries(const toml::table& table, std::size_t depth, Node& node) const {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    if (table.size() > most_entries)
      Origin{node.place, ""}.fail(fmt::format("expected at most {} keys in a table", most_entries));
    for (const auto& [key, value] : table) entries.emplace_back(&key, &value);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.first->source().begin < b.first->source().begin;
    });
    for (const auto& [key, value] : entries) {
      node.children.push_back(convert(*value, depth + 1));
      node.children.back().name = key->str();
    }
  }
};

Node override_value(const std::string& text, const std::string& place) {
  try {
    Node parsed = Converter{place, false}.convert(toml::parse("value = " + text), 0);
    if (parsed.children.size() == 1) return std::move(parsed.children.front());
  } catch (const toml::parse_error&) {
    // A bare word, such as a law's name or a path.
  }
  Node word;
  word.kind = Node::Kind::text;
  word.text = text;
  word.place = place;
  return word;
}

Node& stage_named(Node& stages, const std::string& name, const Origin& origin) {
  std::vector<std::string> names;
  for (Node& stage : stages.children) {
    const Node* own = stage.find("name");
    names.push_back(own != nullptr ? own->text : default_stage_name(names.size()));
    if (names.back() == name) return stage;
  }
  origin.fail(fmt::format("no stage is named '{}'; {}", name, suggestion(name, names)));
}

Node& child_for_override(Node& parent, const std::string& key, const Origin& origin) {
  if (parent.kind == Node::Kind::array && parent.name == "stages") return stage_named(parent, key, origin);
  if (parent.kind != Node::Kind::table) {
    origin.fail(fmt::format("'{}' is a value, not a table; set it whole", parent.name));
  }
  for (Node& child : parent.children) {
    if (child.name == key) return child;
  }
  Node& added = parent.children.emplace_back();
  added.name = key;
  added.place = origin.place;
  return added;
}

// toml++ recurses once for each part of a dotted key, without a limit of its own.
void refuse_deep_keys(const std::string& text, const std::string& file_name) {
  std::size_t line = 1;
  std::size_t dots = 0;
  for (const char c : text) {
    if (c == '\n') ++line;
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (c == '.' && ++dots > 256) {
      Origin{fmt::format("{}:{}", file_name, line), ""}.fail("tables or arrays are nested too deeply");
    }
  }
}

}  // namespace

const Node* Node::find(const std::string& key) const {
  if (kind != Kind::table) return nullptr;
  const auto found =
      std::find_if(children.begin(), children.end(), [&](const Node& n) { return n.name == key; });
  return found == children.end() ? nullptr : &*found;
}

std::string default_stage_name(std::size_t position) {
  return fmt::format("stage{}", position + 1);
}

std::string toml_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    const bool control = static_cast<unsigned char>(c) < 0x20 || c == 0x7f;
    quoted += control ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

std::string toml_number(double value) {
  const std::string text = fmt::format("{}", value);
  return text.find_first_not_of("-0123456789") == std::string::npos ? text + ".0" : text;
}

std::string Node::as_toml() const {
  if (kind == Kind::text) return toml_string(text);
  if (is_number()) return toml_number(real);
  if (kind == Kind::boolean) return integer != 0 ? "true" : "false";
  if (kind != Kind::array) return kind == Kind::table ? "a table" : "a date";
  std::vector<std::string> items;
  items.reserve(children.size());
  for (const Node& child : children) items.push_back(child.as_toml());
  return fmt::format("[{}]", fmt::join(items, ", "));
}

Node parse_document(const std::string& text, const std::string& file_name) {
  if (text.size() > 100'000'000)
    Origin{file_name, ""}.fail("expected a scene of at most 100 MB; put its grains in a `file`");
  refuse_deep_keys(text, file_name);
  try {
    return Converter{file_name, true}.convert(toml::parse(text), 0);
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    const std::vector<std::string> lines = split(text, '\n');
    const std::string shown = line >= 1 && line <= lines.size() ? lines[line - 1].substr(0, 100) : "";
    Origin{fmt::format("{}:{}", file_name, line), ""}.fail(
        fmt::format("not valid TOML: {}\n  {}", error.description(), shown));
  }
}

void apply_override(Node& document, const std::string& assignment) {
  const Origin origin{"--set " + assignment.substr(0, 200), ""};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) origin.fail("expected KEY=VALUE, such as stages.settle.duration=2");
  const bool appends = equals > 0 && assignment[equals - 1] == '+';
  const std::vector<std::string> keys = split(trimmed(assignment.substr(0, equals - (appends ? 1 : 0))), '.');
  if (keys.size() > deepest_nesting) origin.fail("the key has too many parts");
  Node* node = &document;
  for (const std::string& key : keys) {
    if (key.empty()) origin.fail("the key has an empty part");
    node = &child_for_override(*node, key, origin);
  }
  const std::string value(trimmed(assignment.substr(equals + 1)));
  refuse_deep_keys(value, origin.place);
  if (appends) {
    if (node->kind != Node::Kind::array) origin.fail("+= needs an array to add to");
    node->children.push_back(override_value(value, origin.place));
    return;
  }
  std::string name = node->name;
  *node = override_value(value, origin.place);
  node->name = std::move(name);
}

}  // namespace riprap
