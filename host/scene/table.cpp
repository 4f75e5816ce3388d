#include "host/scene/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "host/util/text.hpp"

namespace riprap {

namespace {

bool within(const Node& node, const Bounds& bounds) {
  return node.is_number() && node.real <= bounds.high &&
         (node.real > bounds.low || (bounds.low_included && node.real == bounds.low));
}

bool is_bare(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '-';
}

std::string toml_key(const std::string& key) {
  return std::all_of(key.begin(), key.end(), is_bare) ? key : toml_string(key);
}

}  // namespace

void check_name(const std::string& name, const Origin& origin) {
  const auto allowed = [](char c) { return is_bare(c) || c == ' ' || static_cast<unsigned char>(c) >= 0x80; };
  // A name that starts like a number could pass for a grain's id, or for a formula in a spreadsheet.
  if (name.empty() || name.size() > 100 || !std::all_of(name.begin(), name.end(), allowed) ||
      name.find_first_of("-0123456789 ") == 0) {
    origin.fail("expected a name that starts with a letter and holds only letters, digits, spaces, _ and -");
  }
}

std::string Record::text() const {
  std::string all;
  for (const Section& section : sections) {
    if (!section.lines.empty()) all += section.header + section.lines;
  }
  return all;
}

Table::Table(const Node& root, Record& record)
    : node_(&root), record_(&record), section_(&record.sections.emplace_back()), place_(root.place) {}

void Table::allow(const std::vector<std::string>& keys) const {
  for (const Node& entry : node_->children) {
    if (std::find(keys.begin(), keys.end(), entry.name) == keys.end()) {
      origin(entry.name).fail("unknown key; " + suggestion(entry.name, keys));
    }
  }
}

Table Table::inheriting() const {
  Table copy = *this;
  copy.inherits_ = true;
  return copy;
}

bool Table::holds(const std::string& key, Node::Kind kind) const {
  return has(key) && node_->find(key)->kind == kind;
}

std::string Table::path_of(const std::string& key) const {
  return path_.empty() || key.empty() ? path_ + key : path_ + "." + key;
}

Origin Table::origin(const std::string& key) const {
  const Node* node = node_->find(key);
  return {node != nullptr ? node->place : place_, path_of(key)};
}

const Node& Table::required(const std::string& key, const std::string& expected) const {
  const Node* node = node_->find(key);
  if (node == nullptr) origin(key).fail("missing; expected " + expected);
  return *node;
}

void Table::reject(const std::string& key, const Node& found, const std::string& expected) const {
  Origin{found.place, path_of(key)}.fail(
      fmt::format("expected {}, got {}", expected, found.as_toml().substr(0, 100)));
}

void Table::record(const std::string& key, const std::string& value) const {
  if (!records_ || (inherits_ && !has(key))) return;
  if (record_->settings.emplace(path_of(key), Setting{value, origin(key).place}).second) {
    section_->lines += fmt::format("{} = {}\n", toml_key(key), value);
  }
}

double Table::number(const std::string& key, const Bounds& bounds, std::optional<double> fallback) const {
  if (has(key) || !fallback) {
    const Node& node = required(key, bounds.expected);
    if (!within(node, bounds)) reject(key, node, bounds.expected);
    fallback = node.real;
  }
  record(key, toml_number(*fallback));
  return *fallback;
}

std::optional<double> Table::optional_number(const std::string& key, const Bounds& bounds) const {
  return has(key) ? std::optional(number(key, bounds)) : std::nullopt;
}

std::int64_t Table::integer(const std::string& key, std::int64_t low, std::int64_t high,
                            std::optional<std::int64_t> fallback) const {
  if (has(key) || !fallback) {
    std::string expected = fmt::format("a whole number from {} to {}", low, high);
    if (high == low + 1) expected = fmt::format("{} or {}", low, high);
    if (high == low) expected = std::to_string(low);
    const Node& node = required(key, expected);
    // People write large counts as 1e6.
    const bool whole =
        node.kind == Node::Kind::real && std::abs(node.real) < 0x1p53 && node.real == std::floor(node.real);
    fallback = whole ? static_cast<std::int64_t>(node.real) : node.integer;
    if ((!whole && node.kind != Node::Kind::integer) || *fallback < low || *fallback > high) {
      reject(key, node, expected);
    }
  }
  record(key, std::to_string(*fallback));
  return *fallback;
}

bool Table::boolean(const std::string& key, bool fallback) const {
  if (const Node* node = node_->find(key)) {
    if (node->kind != Node::Kind::boolean) reject(key, *node, "true or false");
    fallback = node->integer != 0;
  }
  record(key, fallback ? "true" : "false");
  return fallback;
}

std::string Table::text(const std::string& key, const std::optional<std::string>& fallback) const {
  if (!has(key) && fallback) return *fallback;
  const Node& node = required(key, "a string");
  if (node.kind != Node::Kind::text) reject(key, node, "a string");
  return node.text;
}

std::vector<std::string> Table::texts(const std::string& key) const {
  const std::string expected = "a name, or an array of names";
  const Node& node = required(key, expected);
  std::vector<std::string> values;
  for (const Node& item : node.kind == Node::Kind::array ? node.children : std::vector{node}) {
    if (item.kind != Node::Kind::text) reject(key, item, expected);
    values.push_back(item.text);
  }
  record(key, node.as_toml());
  return values;
}

std::size_t Table::checked_choice(const std::string& key, const Node& node,
                                  const std::vector<std::string>& names) const {
  if (node.kind != Node::Kind::text) reject(key, node, "a name in quotes");
  const auto found = std::find(names.begin(), names.end(), node.text);
  if (found == names.end()) {
    origin(key).fail(
        fmt::format("unknown name '{}'; {}", node.text.substr(0, 100), suggestion(node.text, names)));
  }
  return static_cast<std::size_t>(found - names.begin());
}

std::size_t Table::choice(const std::string& key, const std::vector<std::string>& names,
                          std::optional<std::size_t> fallback) const {
  if (has(key) || !fallback) {
    fallback = checked_choice(key, required(key, fmt::format("one of: {}", fmt::join(names, ", "))), names);
  }
  record(key, toml_string(names[*fallback]));
  return *fallback;
}

std::vector<std::size_t> Table::choices(const std::string& key, const std::vector<std::string>& names,
                                        std::size_t count) const {
  const std::string expected = count == 0 ? "an array of names" : fmt::format("an array of {} names", count);
  const Node& array = required(key, expected);
  if (array.kind != Node::Kind::array || (count > 0 && array.children.size() != count))
    reject(key, array, expected);
  std::vector<std::size_t> chosen;
  for (const Node& item : array.children) chosen.push_back(checked_choice(key, item, names));
  record(key, array.as_toml());
  return chosen;
}

std::vector<double> Table::checked_numbers(const std::string& key, const Node& array, std::size_t count,
                                           const Bounds& bounds, const std::string& expected) const {
  const std::size_t size = array.children.size();
  if (array.kind != Node::Kind::array || (count == 0 ? size < 2 : size != count))
    reject(key, array, expected);
  std::vector<double> values;
  for (const Node& item : array.children) {
    if (!within(item, bounds)) reject(key, item, bounds.expected);
    values.push_back(item.real);
  }
  return values;
}

std::vector<double> Table::numbers(const std::string& key, std::size_t count, const Bounds& bounds) const {
  const std::string expected =
      fmt::format("an array of {} numbers", count == 0 ? "2 or more" : std::to_string(count));
  const Node& array = required(key, expected);
  std::vector<double> values = checked_numbers(key, array, count, bounds, expected);
  record(key, array.as_toml());
  return values;
}

std::vector<double> Table::whole_numbers(const std::string& key, std::size_t most) const {
  const std::string expected = fmt::format("an array of up to {} whole numbers of 0 or more", most);
  const Node& array = required(key, expected);
  if (array.kind != Node::Kind::array || array.children.size() > most) reject(key, array, expected);
  std::vector<double> values;
  for (const Node& item : array.children) {
    if (item.kind != Node::Kind::integer || item.integer < 0) reject(key, item, expected);
    values.push_back(item.real);
  }
  record(key, fmt::format("[{:.0f}]", fmt::join(values, ", ")));
  return values;
}

std::vector<std::vector<double>> Table::rows(const std::string& key, std::size_t count,
                                             std::size_t width) const {
  const bool open = count == 0 || count == one_or_more;
  const std::size_t fewest = count == 0 ? 2 : (open ? 1 : count);
  const std::string expected = fmt::format("{}{} arrays of {} numbers", fewest, open ? " or more" : "",
                                           width == 0 ? "several" : std::to_string(width));
  const Node& array = required(key, expected);
  if (array.kind != Node::Kind::array ||
      (open ? array.children.size() < fewest : array.children.size() != count))
    reject(key, array, expected);
  std::vector<std::vector<double>> values;
  for (const Node& row : array.children)
    values.push_back(checked_numbers(key, row, width, any_number, expected));
  record(key, array.as_toml());
  return values;
}

std::vector<std::vector<std::vector<double>>> Table::lists_of_rows(const std::string& key, std::size_t width,
                                                                   std::size_t fewest) const {
  const std::string expected = fmt::format("{} or more arrays of {} numbers, or an array of such lists",
                                           fewest, width == 0 ? "several" : std::to_string(width));
  const Node& array = required(key, expected);
  const bool nested = array.kind == Node::Kind::array && !array.children.empty() &&
                      !array.children[0].children.empty() &&
                      array.children[0].children[0].kind == Node::Kind::array;
  std::vector<std::vector<std::vector<double>>> lists;
  for (const Node& list : nested ? array.children : std::vector{array}) {
    if (list.kind != Node::Kind::array || list.children.size() < fewest) reject(key, list, expected);
    lists.emplace_back();
    for (const Node& row : list.children)
      lists.back().push_back(checked_numbers(key, row, width, any_number, expected));
  }
  record(key, array.as_toml());
  return lists;
}

Triple Table::vector(const std::string& key, int dimension, std::optional<Triple> fallback) const {
  if (!has(key) && fallback) return *fallback;
  const std::vector<double> values = numbers(key, static_cast<std::size_t>(dimension), any_number);
  Triple triple{};
  std::copy(values.begin(), values.end(), triple.begin());
  return triple;
}

Table Table::child(const Node& node, const std::string& name, const std::string& path,
                   const std::string& header) const {
  Table inner = *this;
  inner.node_ = &node;
  inner.name_ = name;
  inner.path_ = path;
  inner.header_path_ = (header_path_.empty() ? "" : header_path_ + ".") + toml_key(header);
  if (!node.place.empty()) inner.place_ = node.place;
  inner.section_ = &record_->sections.emplace_back(Record::Section{"\n[" + inner.header_path_ + "]\n", ""});
  return inner;
}

Table Table::table(const std::string& key) const {
  static const Node empty;
  const Node* node = node_->find(key);
  if (node != nullptr && node->kind != Node::Kind::table) reject(key, *node, "a table");
  return child(node != nullptr ? *node : empty, key, path_of(key), key);
}

std::vector<std::string> Table::keys() const {
  std::vector<std::string> names;
  names.reserve(node_->children.size());
  for (const Node& entry : node_->children) names.push_back(entry.name);
  return names;
}

std::vector<std::string> Table::entry_names() const {
  std::vector<std::string> names;
  for (const Node& entry : node_->children) {
    check_name(entry.name, origin(entry.name));
    if (entry.kind != Node::Kind::table)
      reject(entry.name, entry, fmt::format("a table such as [{}.NAME]", path_));
    names.push_back(entry.name);
  }
  return names;
}

std::size_t Table::array_size(const std::string& key) const {
  const std::string expected = fmt::format("one or more [[{}]] tables", key);
  const Node& array = required(key, expected);
  const auto is_table = [](const Node& item) { return item.kind == Node::Kind::table; };
  if (array.children.size() > most_entries)
    origin(key).fail(fmt::format("expected at most {}", most_entries));
  if (array.kind != Node::Kind::array || array.children.empty() ||
      !std::all_of(array.children.begin(), array.children.end(), is_table)) {
    reject(key, array, expected);
  }
  return array.children.size();
}

Table Table::element(const std::string& key, std::size_t position) const {
  const Node& node = node_->find(key)->children.at(position);
  const Node* own_name = node.find("name");
  const bool named = own_name != nullptr && own_name->kind == Node::Kind::text;
  const std::string name = named ? own_name->text : default_stage_name(position);
  Table inner = child(node, name, path_of(key) + "." + name, key);
  inner.section_->header = "\n[[" + inner.header_path_ + "]]\n";
  return inner;
}

}  // namespace riprap
