#include "host/convert/lmgc90_materials.hpp"

#include <fmt/format.h>

#include "host/scene/document.hpp"

namespace riprap::lmgc90 {

namespace {

constexpr std::size_t most_materials = 100;

}  // namespace

bool Materials::Kind::has_balls() const {
  return std::ranges::any_of(sides, [](const std::string& side) {
    return side.starts_with("DISK") || side.starts_with("SPHE") || side.starts_with("xKSID") ||
           side.starts_with("DNLYC");
  });
}

std::string Materials::add(const Body& body, const std::vector<Contactor>& contactors, Use use) {
  std::set<std::string> sides;
  for (const Contactor& contactor : contactors) sides.insert(contactor.kind + " " + contactor.colour);
  auto kind = std::ranges::find_if(
      kinds_, [&](const Kind& known) { return known.behaviour == body.behaviour && known.sides == sides; });
  if (kind == kinds_.end()) {
    if (kinds_.size() == most_materials)
      box_.at(body).fail(
          fmt::format("expected at most {} combinations of behaviour, contactor and colour", most_materials));
    std::string name = contactors[0].kind + "_" + body.behaviour + "_" + contactors[0].colour;
    std::ranges::replace_if(
        name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    if (std::ranges::count(kinds_, name, &Kind::name) > 0) name += fmt::format("-{}", kinds_.size());
    kind = kinds_.insert(kind, {name, body.behaviour, sides});
  }
  if (use == Use::grain) kind->density = box_.density_of(body);
  kind->has_free_walls = kind->has_free_walls || use == Use::free_wall;
  return kind->name;
}

const Sight* Materials::sight_of(const std::string& a, const std::string& b) const {
  const auto found = std::ranges::find_if(box_.sights, [&](const Sight& sight) {
    return sight.sides == std::array{a, b} || sight.sides == std::array{b, a};
  });
  return found != box_.sights.end() ? &*found : nullptr;
}

bool Materials::stops_every_grain(const Contactor& contactor) const {
  return std::ranges::all_of(kinds_, [&](const Kind& kind) {
    const auto meets = [&](const std::string& side) {
      return sight_of(side, contactor.kind + " " + contactor.colour) != nullptr;
    };
    return kind.density == 0 || std::ranges::any_of(kind.sides, meets);
  });
}

bool Materials::has_heat() const {
  return box_.temperature && std::ranges::all_of(kinds_, [&](const Kind& kind) {
           return kind.density == 0 ||
                  box_.bulks.at(kind.behaviour).thermal.value_or(std::array<double, 4>{})[0] > 0;
         });
}

// Empty if they pass through each other.
std::string Materials::keys_between(const Kind& a, const Kind& b) const {
  std::set<std::string> all;
  std::string first;
  for (const std::string& one : a.sides) {
    for (const std::string& other : b.sides) {
      const Sight* sight = sight_of(one, other);
      const std::string keys = sight == nullptr
                                   ? ""
                                   : law_keys(box_.laws.at(sight->law), sight->alert,
                                              a.has_balls() || b.has_balls(), box_.dimension, box_.remarks);
      all.insert(keys);
      if (first.empty()) first = keys;
    }
  }
  if (all.size() > 1)
    box_.remarks.caveat(
        box_.at("TACT_BEHAV.DAT"),
        fmt::format("the contactors of {} and {} meet by several laws, or not at all; all get the first law",
                    a.name, b.name));
  return first;
}

std::string Materials::tables() const {
  std::string text;
  for (const Kind& kind : kinds_) {
    text += fmt::format("\n[materials.{}]\n", kind.name);
    if (kind.density > 0) text += fmt::format("density = {}\n", toml_number(kind.density));
    const auto bulk = box_.bulks.find(kind.behaviour);
    const auto [conductivity, capacity, modulus, ratio] =
        (bulk != box_.bulks.end() ? bulk->second.thermal : std::nullopt).value_or(std::array<double, 4>{});
    if (conductivity > 0 && has_heat())
      text += fmt::format("conductivity = {}\nheat_capacity = {}\nyoung_modulus = {}\npoisson_ratio = {}\n",
                          toml_number(conductivity), toml_number(capacity), toml_number(modulus),
                          toml_number(ratio));
  }
  if (box_.temperature && !has_heat())
    box_.remarks.caveat(box_.at("MP_DEM.DAT"),
                        "heat is left out, since not all grains have an isotropic conductivity");
  text +=
      "\n# As in LMGC90, pairs that no entry names pass through each other.\n[contacts.default]\nlaw = "
      "\"none\"\n";
  int count = 0;
  for (auto a = kinds_.begin(); a != kinds_.end(); ++a) {
    for (auto b = a; b != kinds_.end(); ++b) {
      const bool are_walls = a->density == 0 && b->density == 0;
      if (are_walls && !a->has_free_walls && !b->has_free_walls) continue;
      const std::string keys = keys_between(*a, *b);
      if (keys.empty() && !are_walls)
        box_.remarks.note(box_.at("TACT_BEHAV.DAT"),
                          fmt::format("{} and {} pass through each other, there and here", a->name, b->name));
      if (!keys.empty() && are_walls)
        box_.remarks.caveat(
            box_.at("TACT_BEHAV.DAT"),
            fmt::format("{} and {} become walls, which pass through each other", a->name, b->name));
      if (!keys.empty() && !are_walls)
        text += fmt::format("\n[contacts.pair{}]\nbetween = [\"{}\", \"{}\"]\n{}", ++count, a->name, b->name,
                            keys);
    }
  }
  return text;
}

}  // namespace riprap::lmgc90
