#include "host/lmgc90/python_statements.hpp"

#include <algorithm>

#include "host/util/text.hpp"

namespace riprap::lmgc90 {

namespace {

// Gives the place of the last character of the string that opens at `start`.
std::size_t end_of_string(std::string_view script, std::size_t start) {
  const std::string triple(3, script[start]);
  const std::string_view quote = script.substr(start, script.substr(start, 3) == triple ? 3 : 1);
  for (std::size_t i = start + quote.size(); i < script.size(); i += script[i] == '\\' ? 2 : 1) {
    if (script.substr(i).starts_with(quote)) return i + quote.size() - 1;
    if (quote.size() == 1 && script[i] == '\n') return i - 1;
  }
  return script.size() - 1;
}

}  // namespace

std::vector<Statement> python_statements(std::string_view script) {
  std::vector<Statement> statements;
  Statement open;
  std::size_t line = 1;
  std::size_t brackets = 0;
  bool at_margin = true;
  const auto close = [&](std::size_t next_indent) {
    open.text = std::string(trimmed(open.text));
    if (!open.text.empty()) statements.push_back(open);
    open = {"", 0, next_indent};
  };
  for (std::size_t i = 0; i < script.size(); ++i) {
    const char c = script[i];
    const bool is_blank = c == ' ' || c == '\t' || c == '\r';
    at_margin = at_margin && is_blank;
    if (at_margin) open.indent += c == '\t' ? 8 : 1;
    if (!is_blank && open.line == 0) open.line = line;
    if (c == '#') {
      i = std::min(script.find('\n', i), script.size()) - 1;
    } else if (c == '"' || c == '\'' || c == '\\') {
      const std::size_t last =
          c == '\\' ? std::min(script.find('\n', i), script.size() - 1) : end_of_string(script, i);
      line += static_cast<std::size_t>(std::ranges::count(script.substr(i, last + 1 - i), '\n'));
      open.text += c == '\\' ? " " : "''";
      i = last;
    } else if (c == '\n') {
      ++line;
      at_margin = brackets == 0;
      if (at_margin) close(0);
    } else if (c == ';' && brackets == 0) {
      close(open.indent);
    } else {
      open.text += is_blank ? ' ' : c;
      if (c == '(' || c == '[' || c == '{') ++brackets;
      if ((c == ')' || c == ']' || c == '}') && brackets > 0) --brackets;
      if (c == ':' && brackets == 0) close(open.indent + 1);
    }
  }
  close(0);
  return statements;
}

}  // namespace riprap::lmgc90
