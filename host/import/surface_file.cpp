#include "host/import/surface_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "host/files/files.hpp"
#include "host/files/packed.hpp"
#include "host/geometry/polyhedron.hpp"
#include "host/import/stl.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

// Textures, normals, groups, lines and points add nothing to a surface.
const std::vector<std::string> idle_obj_words{"vt", "vn", "g",      "o",      "s",      "mg",
                                              "l",  "p",  "usemtl", "mtllib", "usemap", "maplib"};

// A weight, or a colour, may follow.
Vec<3> obj_vertex(const std::vector<std::string>& words, const Origin& origin) {
  std::vector<double> numbers;
  for (std::size_t k = 1; k < words.size(); ++k)
    numbers.push_back(unbounded_number(words[k]).value_or(infinity));
  if (numbers.size() < 3 || numbers.size() == 5 || numbers.size() > 7 ||
      !std::ranges::all_of(numbers, [](double number) { return std::abs(number) <= largest_input; }))
    origin.fail(fmt::format("expected three finite numbers with decimal points, got '{}'",
                            fmt::format("{}", fmt::join(words.begin() + 1, words.end(), " ")).substr(0, 80)));
  return {{numbers[0], numbers[1], numbers[2]}};
}

std::vector<Vec<3>> obj_face(const std::vector<std::string>& words, const std::vector<Vec<3>>& vertices,
                             const Origin& origin) {
  constexpr std::size_t most_corners = 1000;
  if (words.size() < 4 || words.size() > most_corners + 1)
    origin.fail(fmt::format("expected 3 to {} corners to a face", most_corners));
  const auto count = static_cast<double>(vertices.size());
  std::vector<Vec<3>> face;
  for (std::size_t k = 1; k < words.size(); ++k) {
    const double number = unbounded_number(words[k].substr(0, words[k].find('/'))).value_or(0);
    if (number != std::floor(number) || !(std::abs(number) >= 1 && std::abs(number) <= count))
      origin.fail(fmt::format("expected the number of one of the {} vertices so far, got '{}'",
                              vertices.size(), words[k].substr(0, 40)));
    face.push_back(vertices[static_cast<std::size_t>(number > 0 ? number - 1 : count + number)]);
  }
  return face;
}

std::vector<Vec<3>> read_obj(const std::filesystem::path& path, const Origin& asked_by) {
  std::vector<Vec<3>> vertices;
  std::vector<Vec<3>> corners;
  std::istringstream text(read_text(path, asked_by));
  std::vector<std::string> words;
  std::size_t number = 0;
  for (std::string line; std::getline(text, line);) {
    ++number;
    std::istringstream rest(line.substr(0, line.find('#')));
    for (std::string word; rest >> word;) words.push_back(word);
    if (words.empty()) continue;
    if (words.back() == "\\") {
      words.pop_back();
      continue;
    }
    const Origin origin{fmt::format("{}:{}", path.string(), number), words[0].substr(0, 40)};
    if (words[0] == "v") {
      vertices.push_back(obj_vertex(words, origin));
    } else if (words[0] == "f") {
      add_triangles(obj_face(words, vertices, origin), origin, corners);
    } else if (std::ranges::find(idle_obj_words, words[0]) == idle_obj_words.end()) {
      origin.fail("expected a line of an OBJ file of flat faces, such as `v` or `f`");
    }
    words.clear();
  }
  if (!words.empty()) Origin{fmt::format("{}:{}", path.string(), number), ""}.fail("the file is cut short");
  if (corners.empty())
    Origin{path.string(), ""}.fail("expected at least one face, on a line that starts with `f`");
  return corners;
}

}  // namespace

std::vector<Vec<3>> read_surface(const std::filesystem::path& path, const Origin& asked_by) {
  return extension_of(path) == ".obj" ? read_obj(path, asked_by) : read_stl(path, asked_by);
}

}  // namespace riprap
