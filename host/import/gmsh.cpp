#include "host/import/gmsh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "host/files/files.hpp"
#include "host/import/gmsh_input.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

// The widths of Gmsh's int and size_t in a binary file.
constexpr std::size_t narrow = 4;
constexpr std::size_t wide = 8;
constexpr std::size_t as_text = 0;

using Entity = std::pair<std::int64_t, std::int64_t>;  // dimension, tag

class GmshReader {
 public:
  GmshReader(GmshInput input, int dimension) : in_(std::move(input)), dimension_(dimension) {}

  MeshInFile read() {
    read_format();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      if (!line.starts_with('$')) in_.here().fail("expected a section such as $Nodes");
      in_.enter(line);
      in_.finish_line();
      in_.leave(!read_section(line));
    }
    return finish();
  }

 private:
  void read_format() {
    if (in_.line() != "$MeshFormat") in_.here().fail("not a Gmsh mesh: expected $MeshFormat");
    in_.enter("$MeshFormat");
    const double version = in_.real();
    modern_ = version == 4.1;
    if (!modern_ && !(version >= 2 && version <= 2.2))
      in_.here().fail(fmt::format("version {}; expected 2.2 or 4.1", version));
    const bool binary = in_.integer(as_text) != 0;
    if (in_.integer(as_text) != 8 && binary) in_.here().fail("expected a data size of 8");
    if (binary) in_.switch_to_binary();
    in_.leave(false);
  }

  bool read_section(std::string_view name) {
    if (name == "$PhysicalNames") {
      read_names();
    } else if (name == "$Entities" && modern_) {
      read_entities(false);
    } else if (name == "$PartitionedEntities" && modern_) {
      partitions_ = in_.integer(wide);
      for (std::size_t ghosts = 2 * in_.count(wide); ghosts > 0; --ghosts) in_.integer(narrow);
      read_entities(true);
    } else if (name == "$Nodes") {
      modern_ ? read_node_blocks() : read_node_list();
    } else if (name == "$Elements") {
      modern_ ? read_element_blocks() : read_element_list();
    } else {
      return false;
    }
    return true;
  }

  void read_names() {
    for (std::size_t left = in_.count(as_text); left > 0; --left) {
      const Entity group{in_.integer(as_text), in_.integer(as_text)};
      const std::string_view name = in_.line();
      if (name.size() < 2 || name.front() != '"' || name.back() != '"')
        in_.here().fail("expected a name in quotes");
      names_[group] = name.substr(1, name.size() - 2);
    }
  }

  void read_entities(bool are_parts) {
    const std::array counts{in_.count(wide), in_.count(wide), in_.count(wide), in_.count(wide)};
    for (std::size_t dimension = 0; dimension < counts.size(); ++dimension) {
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        std::vector<std::int64_t>& groups = groups_of_[{dimension, in_.integer(narrow)}];
        const bool is_cut = are_parts && read_parent(dimension) != static_cast<std::int64_t>(dimension);
        for (int bound = 0; bound < (dimension == 0 ? 3 : 6); ++bound) in_.real();
        for (std::size_t tags = in_.count(wide); tags > 0; --tags) groups.push_back(in_.integer(narrow));
        // A cut between partitions carries the groups of what it cuts.
        if (is_cut) groups.clear();
        for (std::size_t sides = dimension == 0 ? 0 : in_.count(wide); sides > 0; --sides)
          in_.integer(narrow);
      }
    }
  }

  // Gives the dimension of the entity that this one is a part of.
  std::int64_t read_parent(std::size_t dimension) {
    const std::int64_t parent = in_.integer(narrow);
    in_.integer(narrow);
    for (std::size_t left = in_.count(wide); left > 0; --left) {
      const std::int64_t partition = in_.integer(narrow);
      if (std::cmp_equal(dimension, dimension_)) partitions_seen_.insert(partition);
    }
    return parent;
  }

  void add_node(std::int64_t tag) {
    if (!node_of_.emplace(tag, static_cast<Index>(mesh_.nodes.size())).second)
      in_.here().fail(fmt::format("node {} is given twice", tag));
    mesh_.nodes.push_back({{in_.real(), in_.real(), in_.real()}});
  }

  void read_node_list() {
    std::size_t left = in_.count(as_text);
    if (in_.is_binary()) in_.finish_line();
    for (; left > 0; --left) add_node(in_.integer(narrow));
  }

  std::size_t block_count() {
    const std::size_t blocks = in_.count(wide);
    for (int total = 0; total < 3; ++total) in_.integer(wide);
    return blocks;
  }

  void read_node_blocks() {
    for (std::size_t blocks = block_count(); blocks > 0; --blocks) {
      const Entity entity{in_.integer(narrow), in_.integer(narrow)};
      const std::int64_t parameters = in_.integer(narrow) != 0 ? entity.first : 0;
      std::vector<std::int64_t> tags;
      for (std::size_t left = in_.count(wide); left > 0; --left) tags.push_back(in_.integer(wide));
      for (const std::int64_t tag : tags) {
        add_node(tag);
        for (std::int64_t k = 0; k < parameters; ++k) in_.real();
      }
    }
  }

  ElementKind element_type() {
    static const std::map<std::int64_t, ElementKind> types{
        {15, {0, 1, 1}},   {1, {1, 2, 2}},   {8, {1, 2, 3}},   {26, {1, 2, 4}},  {2, {2, 3, 3}},
        {9, {2, 3, 6}},    {20, {2, 3, 9}},  {21, {2, 3, 10}}, {3, {2, 4, 4}},   {16, {2, 4, 8}},
        {10, {2, 4, 9}},   {39, {2, 4, 12}}, {36, {2, 4, 16}}, {4, {3, 4, 4}},   {11, {3, 4, 10}},
        {137, {3, 4, 16}}, {29, {3, 4, 20}}, {5, {3, 8, 8}},   {17, {3, 8, 20}}, {12, {3, 8, 27}},
        {99, {3, 8, 32}},  {92, {3, 8, 64}}};
    const std::int64_t code = in_.integer(narrow);
    const auto found = types.find(code);
    if (found == types.end()) {
      const std::set<std::int64_t> prisms_and_pyramids{6, 7, 13, 14, 18, 19};
      in_.here().fail(fmt::format(
          "element type {}{}; expected triangles, quadrangles, tetrahedra or hexahedra, of order 1 to 3",
          code, prisms_and_pyramids.contains(code) ? " is a prism or a pyramid" : ""));
    }
    if (found->second.dimension > dimension_) in_.here().fail("a volume element, in a 2D scene");
    return found->second;
  }

  void add_element(std::int64_t tag, const ElementKind& type, const std::vector<std::int64_t>& groups) {
    MeshElement element{{}, type.corners, tag};
    for (Index c = 0; c < type.nodes; ++c) {
      const std::int64_t node = in_.integer(modern_ ? wide : narrow);
      const auto found = node_of_.find(node);
      if (found == node_of_.end())
        in_.here().fail(fmt::format("element {} has the unknown node {}", tag, node));
      if (c < type.corners) element.nodes[c] = found->second;
    }
    Index index = no_index;
    if (type.dimension == dimension_) {
      // Version 2.2 repeats an element for each of its groups.
      const auto [known, is_new] =
          element_of_.emplace(element.nodes, static_cast<Index>(mesh_.elements.size()));
      if (is_new) mesh_.elements.push_back(element);
      if (is_new && type.nodes > type.corners) ++curved_;
      index = known->second;
    }
    for (const std::int64_t number : groups) {
      // The sign only says which way a group runs.
      MeshGroup& group = groups_[{type.dimension, number < 0 && number > INT64_MIN ? -number : number}];
      group.nodes.insert(group.nodes.end(), element.nodes.begin(), element.nodes.begin() + type.corners);
      if (index != no_index) group.elements.push_back(index);
    }
  }

  void read_element_list() {
    std::size_t left = in_.count(as_text);
    if (in_.is_binary()) in_.finish_line();
    while (left > 0) {
      std::int64_t tag = in_.is_binary() ? 0 : in_.integer(as_text);
      const ElementKind type = element_type();
      const std::size_t run = in_.is_binary() ? in_.count(narrow) : 1;
      const std::size_t tag_count = in_.count(narrow);
      if (run > left) in_.here().fail("more elements than the section's count");
      for (std::size_t k = 0; k < run; ++k, --left) {
        if (in_.is_binary()) tag = in_.integer(narrow);
        std::vector<std::int64_t> groups;
        for (std::size_t t = 0; t < tag_count; ++t) {
          if (const std::int64_t value = in_.integer(narrow); t == 0 && value != 0) groups.push_back(value);
        }
        add_element(tag, type, groups);
      }
    }
  }

  void read_element_blocks() {
    for (std::size_t blocks = block_count(); blocks > 0; --blocks) {
      const Entity entity{in_.integer(narrow), in_.integer(narrow)};
      const ElementKind type = element_type();
      for (std::size_t left = in_.count(wide); left > 0; --left)
        add_element(in_.integer(wide), type, groups_of_[entity]);
    }
  }

  [[nodiscard]] std::string name_of(const Entity& group) const {
    static const std::array kinds{"point", "curve", "surface", "volume"};
    const auto named = names_.find(group);
    return named != names_.end()
               ? named->second
               : fmt::format("{} {}", kinds.at(static_cast<std::size_t>(group.first)), group.second);
  }

  MeshInFile finish() {
    if (std::ssize(partitions_seen_) < partitions_ && !mesh_.elements.empty())
      in_.here().fail(
          fmt::format("it holds {} of the mesh's {} partitions; save them in one file, with "
                      "Mesh.PartitionSplitMeshFiles = 0",
                      partitions_seen_.size(), partitions_));
    if (mesh_.elements.empty()) {
      in_.here().fail(
          fmt::format("no {} in the file. Once there are physical groups, Gmsh saves only their elements: "
                      "put the {} in one too",
                      dimension_ == 2 ? "triangles or quadrangles" : "tetrahedra or hexahedra",
                      dimension_ == 2 ? "surface" : "volume"));
    }
    // Groups of different dimensions may share a name.
    std::map<std::string, MeshGroup> by_name;
    for (const auto& [entity, group] : groups_) {
      MeshGroup& merged = by_name[name_of(entity)];
      merged.nodes.insert(merged.nodes.end(), group.nodes.begin(), group.nodes.end());
      merged.elements.insert(merged.elements.end(), group.elements.begin(), group.elements.end());
    }
    for (auto& [name, group] : by_name) {
      group.name = name;
      mesh_.groups.push_back(std::move(group));
    }
    return {std::move(mesh_), curved_};
  }

  GmshInput in_;
  int dimension_;
  bool modern_ = false;
  Mesh mesh_;
  std::size_t curved_ = 0;
  std::int64_t partitions_ = 0;
  std::set<std::int64_t> partitions_seen_;
  std::unordered_map<std::int64_t, Index> node_of_;
  std::map<std::array<Index, 8>, Index> element_of_;
  std::map<Entity, std::string> names_;
  std::map<Entity, std::vector<std::int64_t>> groups_of_;
  std::map<Entity, MeshGroup> groups_;
};

}  // namespace

MeshInFile read_gmsh(const std::filesystem::path& path, int dimension, const Origin& asked_by) {
  std::string bytes = read_bytes(path, asked_by);
  // Text may have passed through an editor, and is decoded; binary data must stay as it is.
  const bool binary = bytes.starts_with("$MeshFormat") &&
                      std::string_view(bytes).substr(0, 24).find(" 1 8") != std::string::npos;
  return GmshReader({binary ? std::move(bytes) : read_text(path, asked_by), path.string()}, dimension).read();
}

}  // namespace riprap
