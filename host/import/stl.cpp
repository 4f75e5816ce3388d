#include "host/import/stl.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "host/files/files.hpp"
#include "host/files/packed.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::size_t stl_header_size = 84;
constexpr std::size_t stl_triangle_size = 50;

std::uint32_t little_endian_at(const std::string& bytes, std::size_t position) {
  std::uint32_t word = 0;
  for (std::size_t k = 4; k-- > 0;) word = word << 8U | static_cast<unsigned char>(bytes[position + k]);
  return word;
}

std::vector<Vec<3>> binary_stl(const std::string& bytes, const std::string& name) {
  std::vector<Vec<3>> corners;
  for (std::size_t at = stl_header_size; at < bytes.size(); at += stl_triangle_size) {
    for (std::size_t k = 3; k < 12; ++k) {
      if (k % 3 == 0) corners.emplace_back();
      const double value = corners.back().entries[k % 3] =
          std::bit_cast<float>(little_endian_at(bytes, at + 4 * k));
      if (!is_finite(value))
        Origin{name, fmt::format("triangle {}", (corners.size() + 2) / 3)}.fail("expected finite numbers");
    }
  }
  return corners;
}

Vec<3> stl_vertex(std::string words, const Origin& origin) {
  std::replace(words.begin(), words.end(), 'd', 'e');
  std::string_view rest = words;
  Vec<3> corner{};
  for (double& value : corner.entries) {
    rest = trimmed(rest);
    const std::string_view word =
        &value == corner.entries + 2 ? rest : rest.substr(0, rest.find_first_of(" \t"));
    rest.remove_prefix(word.size());
    value = unbounded_number(word).value_or(infinity);
    if (!(std::abs(value) <= largest_input))
      origin.fail(fmt::format("expected three finite numbers with decimal points, got '{}'",
                              trimmed(words).substr(0, 80)));
  }
  return corner;
}

std::vector<Vec<3>> text_stl(std::string_view text, const std::string& name) {
  std::vector<Vec<3>> corners;
  std::size_t closed = 0;
  bool ended = false;
  std::size_t number = 0;
  const auto here = [&](const char* key) { return Origin{fmt::format("{}:{}", name, number), key}; };
  for (; !text.empty(); text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1)) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    const std::string line = lower_case(trimmed(whole.substr(0, whole.find('#'))));
    const std::string word = line.substr(0, line.find_first_of(" \t"));
    ++number;
    if (word.empty()) continue;
    ended = word == "endsolid" || line.starts_with("end solid");
    if (word == "vertex") {
      corners.push_back(stl_vertex(line.substr(word.size()), here("vertex")));
    } else if (word == "endloop") {
      if (corners.size() != (closed += 3)) here("endloop").fail("expected three vertices to a facet");
    } else if (!ended && word != "solid" && word != "facet" && word != "outer" && word != "endfacet" &&
               word != "color") {
      here("").fail(fmt::format("expected a line of an STL file, got '{}'", line.substr(0, 40)));
    }
  }
  if (!ended || closed != corners.size()) here("").fail("the file is cut short; expected 'endsolid'");
  return corners;
}

}  // namespace

std::vector<Vec<3>> read_stl(const std::filesystem::path& path, const Origin& asked_by) {
  const std::string bytes = read_bytes(path, asked_by);
  // Many binary files also start with "solid", so only the length tells them apart.
  const std::size_t count = bytes.size() < stl_header_size ? 0 : little_endian_at(bytes, stl_header_size - 4);
  if (bytes.size() == stl_header_size + stl_triangle_size * count) return binary_stl(bytes, path.string());
  // No encoding of text has five zero bytes in a row.
  if (bytes.size() >= stl_header_size && bytes.find(std::string(5, '\0')) != std::string::npos &&
      !binary_kind(bytes)) {
    Origin{path.string(), ""}.fail(
        fmt::format("a binary STL file of {} triangles has {} bytes, and this one has {}", count,
                    stl_header_size + stl_triangle_size * count, bytes.size()));
  }
  return text_stl(read_text(path, asked_by), path.string());
}

}  // namespace riprap
