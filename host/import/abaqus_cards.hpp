// An Abaqus input file as its keywords, each with its parameters and its lines of data.
#pragma once

#include <deque>
#include <filesystem>
#include <map>
#include <vector>

#include "host/util/errors.hpp"

namespace riprap {

struct DataLine {
  std::string_view text;
  const std::string* file;
  std::size_t number;

  // Without a last one that is empty.
  [[nodiscard]] std::vector<std::string_view> fields() const;
  [[nodiscard]] Origin here(const std::string& keyword) const;
};

struct Card {
  std::string keyword;                            // in capitals, with its star
  std::map<std::string, std::string> parameters;  // by their names in lower case
  Origin origin;
  std::vector<DataLine> lines{};

  // Empty if it is not given.
  [[nodiscard]] std::string operator[](const std::string& name) const;
  [[nodiscard]] std::string required(const std::string& name) const;
};

// Follows *INCLUDE and INPUT=.
class CardDeck {
 public:
  CardDeck(const std::filesystem::path& path, const Origin& asked_by);

  std::vector<Card> cards;

 private:
  void read(const std::filesystem::path& path, const Origin& asked_by, int depth);

  std::filesystem::path folder_;
  std::deque<std::string> texts_;  // of the files and their names, which the lines point into
};

}  // namespace riprap
