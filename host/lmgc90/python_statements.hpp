// A Python script as its statements, without comments or what its strings hold.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace riprap::lmgc90 {

struct Statement {
  std::string text;  // one that opens a block keeps its colon
  std::size_t line = 0;
  std::size_t indent = 0;  // one that follows a colon on the same line counts as indented
};

std::vector<Statement> python_statements(std::string_view script);

}  // namespace riprap::lmgc90
