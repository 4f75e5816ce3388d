#include "host/import/abaqus.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>
#include <set>
#include <unordered_map>

#include "host/import/abaqus_cards.hpp"
#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::size_t most_members = 50'000'000;  // nodes, elements and members of sets, all copies counted

// From its family and its number of nodes, as in C3D20R.
std::optional<ElementKind> abaqus_kind(const std::string& type) {
  static const std::vector<std::pair<std::string, int>> families{
      {"c3d", 3}, {"dc3d", 3}, {"cps", 2},   {"cpe", 2}, {"cax", 2}, {"dc2d", 2}, {"dcax", 2},
      {"m3d", 2}, {"r3d", 2},  {"sfm3d", 2}, {"s", 2},   {"t2d", 1}, {"t3d", 1},  {"r2d", 1}};
  if (type.starts_with("b21") || type.starts_with("b31")) return ElementKind{1, 2, 2};
  if (type == "stri65") return ElementKind{2, 3, 6};
  for (const auto& [family, dimension] : families) {
    if (!type.starts_with(family)) continue;
    const std::string rest = type.substr(family.size());
    const std::int64_t nodes = whole_number(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
    const auto with = [&, own = dimension](Index corners) {
      return ElementKind{own, corners, static_cast<Index>(nodes)};
    };
    if (dimension == 1 && nodes == 2) return with(2);
    // The middle one of a line's three nodes is no corner, and is dropped with the unused nodes.
    if (dimension == 1 && nodes == 3) return with(3);
    if (dimension == 2 && (nodes == 3 || nodes == 6)) return with(3);
    if (dimension == 2 && (nodes == 4 || nodes == 8 || nodes == 9)) return with(4);
    if (dimension == 3 && (nodes == 4 || nodes == 10)) return with(4);
    if (dimension == 3 && (nodes == 8 || nodes == 20 || nodes == 27)) return with(8);
  }
  return std::nullopt;
}

// The corners of the sides S1, S2, ...
std::vector<std::vector<Index>> abaqus_sides(const ElementKind& kind) {
  if (kind.dimension == 2 && kind.corners == 3) return {{0, 1}, {1, 2}, {2, 0}};
  if (kind.dimension == 2) return {{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  if (kind.dimension == 3 && kind.corners == 4) return {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}};
  if (kind.dimension == 3)
    return {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}};
  return {};
}

class AbaqusReader {
 public:
  AbaqusReader(const std::vector<Card>& cards, int dimension) : cards_(cards), dimension_(dimension) {}

  MeshInFile read(const Origin& file) {
    for (std::size_t k = 0; k < cards_.size(); ++k) {
      const Card& card = cards_[k];
      if (card.keyword == "*PART") {
        const std::size_t first = k + 1;
        k = end_of(k, "*END PART");
        parts_[lower_case(card.required("name"))] = {first, k};
      } else if (card.keyword == "*INSTANCE") {
        const std::size_t first = k + 1;
        k = end_of(k, "*END INSTANCE");
        add_instance(card, {first, k});
      } else {
        use(card, scopes_[""]);
      }
    }
    return finish(file);
  }

 private:
  using Span = std::array<std::size_t, 2>;

  struct Element {
    MeshElement corners;
    ElementKind kind;
    Index index;  // in the mesh, if it is of the scene's dimension
  };

  struct Set {
    std::string name;
    std::vector<Index> members{};
  };

  // Numbers and names hold within an instance, or else in the whole file.
  struct Scope {
    std::unordered_map<std::int64_t, Index> numbers[2];  // of nodes and of elements
    std::map<std::string, Set> sets[2];
  };
  enum : int { of_nodes, of_elements };

  [[nodiscard]] std::size_t end_of(std::size_t first, const std::string& keyword) const {
    for (std::size_t k = first; k < cards_.size(); ++k) {
      if (cards_[k].keyword == keyword) return k;
    }
    cards_[first].origin.fail("the file is cut short; expected " + keyword);
  }

  void count(std::size_t more, const Origin& origin) {
    if ((members_ += more) > most_members)
      origin.fail(fmt::format("expected at most {} nodes, elements and members of sets", most_members));
  }

  static double real(const Card& card, const DataLine& line, std::string_view field) {
    const std::optional<double> value = field.empty() ? 0.0 : plain_number(field);
    if (!value) line.here(card.keyword).fail(fmt::format("expected a number, got '{}'", field.substr(0, 40)));
    return *value;
  }

  static std::int64_t label(const Card& card, const DataLine& line, std::string_view field) {
    const std::int64_t value = whole_number(field).value_or(0);
    if (value < 1 || value > 999'999'999)
      line.here(card.keyword)
          .fail(fmt::format("expected a whole number above 0, got '{}'", field.substr(0, 40)));
    return value;
  }

  void use(const Card& card, Scope& scope) {
    static const std::set<std::string> generators{"*NGEN",  "*NFILL",  "*NCOPY",  "*NMAP",
                                                  "*ELGEN", "*ELCOPY", "*IMPORT", "*PARAMETER"};
    static const std::set<std::string> idle{"*HEADING", "*PREPRINT", "*ASSEMBLY", "*END ASSEMBLY"};
    const bool is_skewed =
        (card.keyword == "*SYSTEM" && !card.lines.empty()) ||
        (card.keyword == "*NODE" && !card["system"].empty() && lower_case(card["system"]) != "r");
    if (generators.contains(card.keyword) || is_skewed)
      card.origin.fail(
          "it makes or moves nodes or elements, which is not read; export the mesh with each written out");
    if (card.keyword == "*NODE") {
      read_nodes(card, scope);
    } else if (card.keyword == "*ELEMENT") {
      read_elements(card, scope);
    } else if (card.keyword == "*NSET" || card.keyword == "*ELSET") {
      read_set(card, scope, card.keyword == "*NSET" ? of_nodes : of_elements);
    } else if (card.keyword == "*SURFACE") {
      read_surface(card, scope);
    } else if (!idle.contains(card.keyword) && std::ranges::count(left_out_, card.keyword) == 0 &&
               left_out_.size() < 100) {
      left_out_.push_back(card.keyword);
    }
  }

  static std::vector<Index>& set_named(Scope& scope, int of, const std::string& name) {
    return scope.sets[of].try_emplace(lower_case(name), Set{name}).first->second.members;
  }

  void add_numbered(const Card& card, const DataLine& line, Scope& scope, int of, std::int64_t number,
                    std::size_t index) {
    count(1, card.origin);
    if (!scope.numbers[of].emplace(number, static_cast<Index>(index)).second)
      line.here(card.keyword).fail(fmt::format("the number {} is given twice", number));
    if (const std::string name = card[of == of_nodes ? "nset" : "elset"]; !name.empty())
      set_named(scope, of, name).push_back(static_cast<Index>(index));
  }

  void read_nodes(const Card& card, Scope& scope) {
    for (const DataLine& line : card.lines) {
      const std::vector<std::string_view> fields = line.fields();
      // A normal may follow.
      if (fields.size() < 2 || fields.size() > 7)
        line.here(card.keyword).fail("expected a number and coordinates, between commas");
      add_numbered(card, line, scope, of_nodes, label(card, line, fields[0]), found_.mesh.nodes.size());
      Vec<3>& node = found_.mesh.nodes.emplace_back();
      for (std::size_t k = 1; k < std::min<std::size_t>(fields.size(), 4); ++k)
        node.entries[k - 1] = real(card, line, fields[k]);
    }
  }

  void read_elements(const Card& card, Scope& scope) {
    const std::optional<ElementKind> kind = abaqus_kind(lower_case(card.required("type")));
    if (!kind)
      card.origin.fail(fmt::format(
          "the type {} is not read; expected solid triangles, quadrangles, tetrahedra or hexahedra",
          card["type"].substr(0, 40)));
    if (kind->dimension > dimension_) card.origin.fail("a volume element, in a 2D scene");
    types_.insert(card["type"]);
    std::vector<std::int64_t> labels;
    for (const DataLine& line : card.lines) {
      for (const std::string_view field : line.fields()) labels.push_back(label(card, line, field));
      if (labels.size() <= kind->nodes && line.text.ends_with(',') && &line != &card.lines.back()) continue;
      if (labels.size() != kind->nodes + 1)
        line.here(card.keyword).fail(fmt::format("expected an element's number and {} nodes", kind->nodes));
      MeshElement element{{}, kind->corners, labels[0]};
      for (Index c = 0; c < kind->corners; ++c) {
        const auto node = scope.numbers[of_nodes].find(labels[c + 1]);
        if (node == scope.numbers[of_nodes].end())
          line.here(card.keyword)
              .fail(fmt::format("element {} has the unknown node {}", labels[0], labels[c + 1]));
        element.nodes[c] = node->second;
      }
      add_numbered(card, line, scope, of_elements, labels[0], elements_.size());
      elements_.push_back(
          {element, *kind,
           kind->dimension == dimension_ ? static_cast<Index>(found_.mesh.elements.size()) : no_index});
      if (kind->dimension == dimension_) found_.mesh.elements.push_back(element);
      if (kind->dimension == dimension_ && kind->nodes > kind->corners) ++found_.curved_elements;
      labels.clear();
    }
  }

  // A number or a set, which may be another instance's, as in Part-1.Top.
  std::vector<Index> members_of(std::string_view field, const Scope& own, int of, const Origin& origin) {
    const Scope* scope = &own;
    std::string name = lower_case(field);
    if (const auto instance = scopes_.find(name.substr(0, name.find('.')));
        name.find('.') != std::string::npos && instance != scopes_.end()) {
      scope = &instance->second;
      name.erase(0, name.find('.') + 1);
    }
    if (const auto one = scope->numbers[of].find(whole_number(name).value_or(0));
        one != scope->numbers[of].end())
      return {one->second};
    const auto set = scope->sets[of].find(name);
    if (set == scope->sets[of].end())
      origin.fail(fmt::format("'{}' is no {} or set of them above", field.substr(0, 40),
                              of == of_nodes ? "node" : "element"));
    count(set->second.members.size(), origin);
    return set->second.members;
  }

  void read_set(const Card& card, Scope& own, int of) {
    const std::string name = card.required(of == of_nodes ? "nset" : "elset");
    const auto instance = scopes_.find(lower_case(card["instance"]));
    if (!card["instance"].empty() && instance == scopes_.end())
      card.origin.fail("expected the name of an instance above");
    const Scope& scope = card["instance"].empty() ? own : instance->second;
    std::vector<Index> members;
    if (of == of_nodes && !card["elset"].empty()) {
      for (const Index e : members_of(card["elset"], scope, of_elements, card.origin))
        add_corners(elements_[e], members);
    }
    for (const DataLine& line : card.lines) {
      const std::vector<std::string_view> fields = line.fields();
      if (!card.parameters.contains("generate")) {
        for (const std::string_view field : fields) {
          if (!field.empty())
            std::ranges::copy(members_of(field, scope, of, line.here(card.keyword)),
                              std::back_inserter(members));
        }
        continue;
      }
      if (fields.size() != 2 && fields.size() != 3)
        line.here(card.keyword).fail("expected a first, a last and a step");
      const std::int64_t first = label(card, line, fields[0]);
      const std::int64_t last = label(card, line, fields[1]);
      const std::int64_t step = fields.size() == 3 ? label(card, line, fields[2]) : 1;
      if (last < first) line.here(card.keyword).fail("expected the first, then a last that is no smaller");
      count(static_cast<std::size_t>((last - first) / step), line.here(card.keyword));
      for (std::int64_t number = first; number <= last; number += step) {
        if (const auto one = scope.numbers[of].find(number); one != scope.numbers[of].end())
          members.push_back(one->second);
      }
    }
    std::ranges::copy(members, std::back_inserter(set_named(own, of, name)));
  }

  static void add_corners(const Element& element, std::vector<Index>& nodes) {
    nodes.insert(nodes.end(), element.corners.nodes.begin(),
                 element.corners.nodes.begin() + element.kind.corners);
  }

  void read_surface(const Card& card, Scope& scope) {
    const std::string type = lower_case(card["type"]);
    if (!type.empty() && type != "element" && type != "node")
      return left_out_.push_back("*SURFACE, TYPE=" + card["type"]);
    std::vector<Index> nodes;
    for (const DataLine& line : card.lines) {
      const std::vector<std::string_view> fields = line.fields();
      const std::string side = fields.size() > 1 ? lower_case(fields[1]) : "";
      for (const Index member :
           members_of(fields[0], scope, type == "node" ? of_nodes : of_elements, line.here(card.keyword))) {
        if (type == "node") {
          nodes.push_back(member);
        } else if (const Element& element = elements_[member]; element.index == no_index) {
          add_corners(element, nodes);
        } else {
          const std::vector<std::vector<Index>> sides = abaqus_sides(element.kind);
          const std::int64_t number = side.starts_with('s') ? whole_number(side.substr(1)).value_or(0) : 0;
          if (number < 1 || number > std::ssize(sides))
            return left_out_.push_back("the *SURFACE " + card["name"] + ", which names no side such as S1");
          for (const Index c : sides[static_cast<std::size_t>(number - 1)])
            nodes.push_back(element.corners.nodes[c]);
        }
      }
    }
    std::ranges::copy(nodes, std::back_inserter(set_named(scope, of_nodes, card.required("name"))));
  }

  // It is shifted, then turned about a line through two points.
  void add_instance(const Card& card, const Span& own_cards) {
    const auto part = parts_.find(lower_case(card.required("part")));
    if (part == parts_.end()) card.origin.fail("expected the name of a part above");
    const auto [entry, is_new] = scopes_.try_emplace(lower_case(card.required("name")));
    if (!is_new) card.origin.fail("another instance has this name");
    const auto first_node = static_cast<std::ptrdiff_t>(found_.mesh.nodes.size());
    const auto first_element = static_cast<Index>(elements_.size());
    for (const auto& [first, end] : {part->second, own_cards}) {
      count(end - first, card.origin);
      for (std::size_t k = first; k < end; ++k) use(cards_[k], entry->second);
    }
    for (Index e = first_element; e < elements_.size(); ++e)
      set_named(entry->second, of_elements, card["name"]).push_back(e);
    for (const DataLine& line : card.lines) {
      std::vector<double> values;
      for (const std::string_view field : line.fields()) values.push_back(real(card, line, field));
      const bool turns = &line != card.lines.data();
      if (turns ? values.size() != 7 || card.lines.size() > 2 : values.size() > 3)
        line.here(card.keyword).fail("expected a line with a shift, and one with two points and an angle");
      values.resize(7);
      const Vec<3> from{{values[0], values[1], values[2]}};
      const Vec<3> axis = Vec<3>{{values[3], values[4], values[5]}} - from;
      if (turns && !(norm(axis) > 0)) line.here(card.keyword).fail("expected two points that differ");
      std::for_each(found_.mesh.nodes.begin() + first_node, found_.mesh.nodes.end(), [&](Vec<3>& node) {
        node =
            from + (turns ? rotated<3>(node - from, (values[6] * std::numbers::pi / 180 / norm(axis)) * axis)
                          : node);
      });
    }
  }

  MeshInFile finish(const Origin& file) {
    if (found_.mesh.elements.empty())
      file.fail(fmt::format("no {} in the file{}",
                            dimension_ == 2 ? "triangles or quadrangles" : "tetrahedra or hexahedra",
                            parts_.empty() ? "" : "; a part counts only where an *INSTANCE places it"));
    std::map<std::string, MeshGroup> groups;
    for (const auto& [instance, scope] : scopes_) {
      for (const int of : {of_nodes, of_elements}) {
        for (const auto& [key, set] : scope.sets[of]) {
          MeshGroup& group = groups.try_emplace(key, MeshGroup{set.name}).first->second;
          for (const Index member : set.members) {
            if (of == of_nodes) group.nodes.push_back(member);
            if (of == of_elements) add_corners(elements_[member], group.nodes);
            if (of == of_elements && elements_[member].index != no_index)
              group.elements.push_back(elements_[member].index);
          }
        }
      }
    }
    for (auto& [key, group] : groups) found_.mesh.groups.push_back(std::move(group));
    if (!left_out_.empty())
      found_.notes.push_back(
          fmt::format("only its mesh and its sets are read; give the scene what these say: {}",
                      fmt::join(left_out_, ", ")));
    if (elements_.size() > found_.mesh.elements.size())
      found_.notes.push_back(
          fmt::format("{} lines or faces among its elements only mark sets, and have no stiffness",
                      elements_.size() - found_.mesh.elements.size()));
    for (const std::string& type : dimension_ == 2 ? types_ : std::set<std::string>{}) {
      if (const std::string family = lower_case(type.substr(0, 3)); family == "cps" || family == "cax")
        found_.notes.push_back(fmt::format("{} is {} there; here the mesh's `plane` decides", type,
                                           family == "cps" ? "in plane stress" : "axisymmetric"));
    }
    return std::move(found_);
  }

  const std::vector<Card>& cards_;
  int dimension_;
  MeshInFile found_;
  std::vector<Element> elements_;
  std::map<std::string, Span> parts_;
  std::map<std::string, Scope> scopes_;
  std::vector<std::string> left_out_;
  std::set<std::string> types_;
  std::size_t members_ = 0;
};

}  // namespace

MeshInFile read_abaqus(const std::filesystem::path& path, int dimension, const Origin& asked_by) {
  const CardDeck deck(path, asked_by);
  return AbaqusReader(deck.cards, dimension).read({path.string(), ""});
}

}  // namespace riprap
