// Typed, checked access to one table of a scene. Every value read is recorded, defaults included, and the
// record becomes the resolved scene.
#pragma once

#include <deque>

#include "host/scene/document.hpp"
#include "host/scene/scene.hpp"
#include "host/util/text.hpp"

namespace riprap {

struct Bounds {
  double low;
  double high;
  bool low_included;
  const char* expected;
};

inline constexpr Bounds any_number{-largest_input, largest_input, true, "a finite number"};
inline constexpr Bounds positive{0, largest_input, false, "a number above 0"};
inline constexpr Bounds not_negative{0, largest_input, true, "a number of 0 or more"};
inline constexpr Bounds fraction{0, 1, true, "a number from 0 to 1"};

inline constexpr std::size_t one_or_more = ~std::size_t{0};  // as a count of rows

struct Record {
  struct Section {
    std::string header;
    std::string lines;
  };

  std::deque<Section> sections;
  std::map<std::string, Setting> settings;

  [[nodiscard]] std::string text() const;
};

class Table {
 public:
  Table(const Node& root, Record& record);

  // Call first, so that a misspelt key is reported as such and not as a missing one.
  void allow(const std::vector<std::string>& keys) const;
  // In a stage, a key that is left out keeps its earlier value and is not recorded.
  [[nodiscard]] Table inheriting() const;
  // For keys that the resolved scene has no more need of.
  [[nodiscard]] Table unrecorded() const {
    Table same = *this;
    same.records_ = false;
    return same;
  }

  [[nodiscard]] bool has(const std::string& key) const { return node_->find(key) != nullptr; }
  [[nodiscard]] bool holds(const std::string& key, Node::Kind kind) const;
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Origin origin(const std::string& key = "") const;

  // These fail when the key is absent and there is no fallback.
  [[nodiscard]] double number(const std::string& key, const Bounds& bounds,
                              std::optional<double> fallback = {}) const;
  [[nodiscard]] std::int64_t integer(const std::string& key, std::int64_t low, std::int64_t high,
                                     std::optional<std::int64_t> fallback = {}) const;
  [[nodiscard]] bool boolean(const std::string& key, bool fallback) const;
  [[nodiscard]] std::string text(const std::string& key,
                                 const std::optional<std::string>& fallback = {}) const;
  [[nodiscard]] std::size_t choice(const std::string& key, const std::vector<std::string>& names,
                                   std::optional<std::size_t> fallback = {}) const;
  // One string, or an array of them.
  [[nodiscard]] std::vector<std::string> texts(const std::string& key) const;
  // A count of zero accepts any number.
  [[nodiscard]] std::vector<std::size_t> choices(const std::string& key,
                                                 const std::vector<std::string>& names,
                                                 std::size_t count) const;
  // A count of zero accepts two or more.
  [[nodiscard]] std::vector<double> numbers(const std::string& key, std::size_t count,
                                            const Bounds& bounds) const;
  // Of zero or more.
  [[nodiscard]] std::vector<double> whole_numbers(const std::string& key, std::size_t most) const;
  [[nodiscard]] std::vector<std::vector<double>> rows(const std::string& key, std::size_t count,
                                                      std::size_t width) const;
  // An array of arrays of rows, or just one array of rows.
  [[nodiscard]] std::vector<std::vector<std::vector<double>>> lists_of_rows(const std::string& key,
                                                                            std::size_t width,
                                                                            std::size_t fewest = 2) const;
  [[nodiscard]] Triple vector(const std::string& key, int dimension,
                              std::optional<Triple> fallback = {}) const;
  [[nodiscard]] std::optional<double> optional_number(const std::string& key, const Bounds& bounds) const;

  // An absent table reads as an empty one.
  [[nodiscard]] Table table(const std::string& key) const;
  [[nodiscard]] std::vector<std::string> keys() const;
  // The tables inside this one, whose names the user chose.
  [[nodiscard]] std::vector<std::string> entry_names() const;
  [[nodiscard]] std::size_t array_size(const std::string& key) const;
  // An element of an array of tables, addressed in errors by its `name`.
  [[nodiscard]] Table element(const std::string& key, std::size_t position) const;

  void record(const std::string& key, const std::string& value) const;

 private:
  [[nodiscard]] Table child(const Node& node, const std::string& name, const std::string& path,
                            const std::string& header) const;
  [[nodiscard]] std::string path_of(const std::string& key) const;
  [[nodiscard]] const Node& required(const std::string& key, const std::string& expected) const;
  [[noreturn]] void reject(const std::string& key, const Node& found, const std::string& expected) const;
  [[nodiscard]] std::vector<double> checked_numbers(const std::string& key, const Node& array,
                                                    std::size_t count, const Bounds& bounds,
                                                    const std::string& expected) const;
  [[nodiscard]] std::size_t checked_choice(const std::string& key, const Node& node,
                                           const std::vector<std::string>& names) const;

  const Node* node_;
  Record* record_;
  Record::Section* section_;
  std::string name_;
  std::string path_;         // "stages.settle.walls"
  std::string header_path_;  // "stages.walls"
  std::string place_;
  bool inherits_ = false;
  bool records_ = true;
};

// Names end up in dotted keys, column headers and file contents.
void check_name(const std::string& name, const Origin& origin);

}  // namespace riprap
