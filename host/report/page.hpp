// The parts of an HTML page that needs no network, and can be read without scripts.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace riprap {

std::string escaped(const std::string& text);

// Arguments named `html` are markup; all others are plain text.
std::string page(const std::string& title, const std::string& html);
std::string section(const std::string& heading, const std::string& html);
std::string figure(const std::string& html, const std::string& caption, bool wide = false);
std::string notices(const std::vector<std::string>& texts);
std::string text_table(const std::vector<std::vector<std::string>>& rows, bool has_header = false);

std::string short_number(double value);

}  // namespace riprap
