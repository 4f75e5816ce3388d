#include "host/import/abaqus_cards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/files/files.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr int deepest_include = 5;
constexpr std::size_t most_included_files = 1000;

std::string_view unquoted(std::string_view field) {
  field = trimmed(field);
  return field.size() >= 2 && field.front() == '"' && field.back() == '"' ? field.substr(1, field.size() - 2)
                                                                          : field;
}

Card card_of(const std::string& line, const Origin& origin) {
  const std::vector<std::string> fields = split(line, ',');
  Card card{std::string(trimmed(fields[0]).substr(0, 40)), {}, origin};
  for (char& c : card.keyword) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  card.origin.key = card.keyword;
  for (std::size_t k = 1; k < fields.size(); ++k) {
    const std::string_view field = fields[k];
    const std::size_t sign = std::min(field.find('='), field.size());
    card.parameters[lower_case(trimmed(field.substr(0, sign)))] =
        unquoted(field.substr(std::min(sign + 1, field.size())));
  }
  return card;
}

}  // namespace

std::vector<std::string_view> DataLine::fields() const {
  std::vector<std::string_view> found;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    found.push_back(unquoted(text.substr(start, end - start)));
    start = end + 1;
  }
  return found;
}

Origin DataLine::here(const std::string& keyword) const {
  return {fmt::format("{}:{}", *file, number), keyword};
}

std::string Card::operator[](const std::string& name) const {
  const auto found = parameters.find(name);
  return found != parameters.end() ? found->second : "";
}

std::string Card::required(const std::string& name) const {
  if ((*this)[name].empty()) origin.fail("expected the parameter " + name);
  return (*this)[name];
}

CardDeck::CardDeck(const std::filesystem::path& path, const Origin& asked_by) : folder_(path.parent_path()) {
  read(path, asked_by, 0);
}

void CardDeck::read(const std::filesystem::path& path, const Origin& asked_by, int depth) {
  if (depth > deepest_include || texts_.size() > 2 * most_included_files)
    asked_by.fail(
        fmt::format("expected at most {} included files, {} deep", most_included_files, deepest_include));
  const std::string& name = texts_.emplace_back(path.string());
  std::string_view rest = texts_.emplace_back(read_text(path, asked_by));
  DataLine line{"", &name, 0};
  const auto next = [&] {
    line.text = trimmed(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1);
    ++line.number;
    if (line.text.size() > longest_line) line.here("").fail("expected a line of at most 1 MB");
  };
  while (!rest.empty()) {
    next();
    if (line.text.empty() || line.text.starts_with("**")) continue;
    if (!line.text.starts_with('*')) {
      if (cards.empty()) line.here("").fail("not an Abaqus input file: expected a keyword such as *NODE");
      cards.back().lines.push_back(line);
      continue;
    }
    const Origin origin = line.here("");
    std::string whole(line.text);
    // A comma at the end carries the parameters on, though some programs leave one before the data.
    while (whole.ends_with(',') && !rest.starts_with('*') &&
           rest.substr(0, rest.find('\n')).find('=') != std::string_view::npos) {
      next();
      whole += line.text;
    }
    const Card card = card_of(whole, origin);
    if (card.keyword != "*INCLUDE") cards.push_back(card);
    if (card.keyword == "*INCLUDE" ||
        ((card.keyword == "*NODE" || card.keyword == "*ELEMENT") && !card["input"].empty()))
      read(folder_ / card.required("input"), card.origin, depth + 1);
  }
}

}  // namespace riprap
