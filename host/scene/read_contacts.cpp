#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/scene/sections.hpp"
#include "host/util/text.hpp"
#include "kernels/laws/catalogue.hpp"

namespace riprap {

namespace {

void read_between(const Table& table, const Scene& scene, const std::vector<ContactSpec>& others,
                  ContactSpec& contact) {
  if (contact.name == "default") {
    if (table.has("between"))
      table.origin("between").fail("the default covers every pair that no entry names");
    return;
  }
  if (contact.between && !table.has("between")) return;
  const std::vector<std::size_t> pair = table.choices("between", names_of(scene.materials), 2);
  contact.between = {std::min(pair[0], pair[1]), std::max(pair[0], pair[1])};
  for (const ContactSpec& other : others) {
    if (other.name != contact.name && other.between == contact.between) {
      table.origin("between").fail(fmt::format("contacts.{} already covers this pair", other.name));
    }
  }
}

Bounds bounds_of(const LawKey& key) {
  return key.values == LawKey::Values::positive
             ? positive
             : (key.values == LawKey::Values::fraction ? fraction : not_negative);
}

void check_law(const Table& table, const ContactSpec& contact, Scene& scene) {
  const LawEntry& entry = law_entry(contact.law);
  const std::string law = entry.name;
  const Elasticity elasticity = entry.elasticity;
  if (elasticity == Elasticity::from_stiffness && contact.stiffness == 0) {
    table.origin("stiffness").fail(fmt::format("missing; the {} law needs a stiffness above 0", law));
  }
  if (elasticity != Elasticity::from_stiffness && table.has("stiffness")) {
    scene.warnings.push_back(
        table.origin("stiffness").describe(fmt::format("the {} law does not use it", law)));
  }
  if (elasticity == Elasticity::from_materials && scene.dimension == 2 && table.has("law")) {
    scene.warnings.push_back(
        table.origin("law").describe("in 2D this is still the law of spheres, not that of cylinders"));
  }
  if (contact.sticks && (law != "rigid" || contact.restitution > 0 || contact.cohesion > 0))
    table.origin("sticks").fail("only the rigid law can stick, with no restitution and no cohesion");
  if (contact.tangential_restitution > contact.restitution)
    table.origin("tangential_restitution")
        .fail("expected at most the restitution, or impacts would make energy");
  if (!entry.takes_restitution && contact.restitution > 0) {
    table.origin("restitution")
        .fail(fmt::format("only the rigid law takes a restitution; to damp the {} law, raise solver.theta",
                          law));
  }
  if (law != "rigid" && contact.tangential_restitution > 0)
    table.origin("tangential_restitution").fail("only the rigid law takes it");
  for (const LawKey& key : entry.keys) {
    if (key.fallback == infinity && !contact.own.contains(key.name))
      table.origin(key.name).fail(fmt::format("missing; the {} law needs {}", law, bounds_of(key).expected));
  }
  for (const auto& [key, value] : contact.own) {
    const auto is_it = [&, name = key](const LawKey& own) { return name == own.name; };
    if (table.has(key) && std::ranges::none_of(entry.keys, is_it))
      scene.warnings.push_back(table.origin(key).describe(fmt::format("the {} law does not use it", law)));
  }
  if (const char* fault = entry.fault(contact.parameters())) table.origin().fail(fault);
}

ContactSpec read_contact(const Table& table, Scene& scene, const std::vector<ContactSpec>& others,
                         ContactSpec contact) {
  std::vector<std::string> keys{"between",
                                "law",
                                "friction",
                                "restitution",
                                "rolling_friction",
                                "cohesion",
                                "cohesion_range",
                                "stiffness",
                                "tangential_restitution",
                                "sticks"};
  std::vector<std::string> laws;
  for (const LawEntry& law : named_laws()) {
    laws.emplace_back(law.name);
    for (const LawKey& key : law.keys) keys.emplace_back(key.name);
  }
  table.allow(keys);
  contact.name = table.name();
  if (table.has("law") || contact.origin.place.empty()) contact.origin = table.origin("law");
  read_between(table, scene, others, contact);
  contact.law = static_cast<int>(table.choice("law", laws, static_cast<std::size_t>(contact.law)));
  contact.friction = table.number("friction", not_negative, contact.friction);
  contact.restitution = table.number("restitution", fraction, contact.restitution);
  contact.rolling_friction = table.number("rolling_friction", not_negative, contact.rolling_friction);
  contact.cohesion = table.number("cohesion", not_negative, contact.cohesion);
  contact.cohesion_range = table.number("cohesion_range", not_negative, contact.cohesion_range);
  contact.stiffness = table.optional_number("stiffness", positive).value_or(contact.stiffness);
  contact.tangential_restitution =
      table.optional_number("tangential_restitution", fraction).value_or(contact.tangential_restitution);
  if (table.has("sticks")) contact.sticks = table.boolean("sticks", false);
  if (contact.sticks || contact.tangential_restitution > 0) scene.asks_for_group_columns = true;
  std::set<std::string> read;
  for (const LawEntry& law : named_laws()) {
    for (const LawKey& key : law.keys) {
      if (table.has(key.name) && read.insert(key.name).second)
        contact.own[key.name] = table.number(key.name, bounds_of(key));
    }
  }
  check_law(table, contact, scene);
  return contact;
}

}  // namespace

LawParameters ContactSpec::parameters() const {
  LawParameters given{.law = sticks ? sticking_law : (tangential_restitution > 0 ? rebounding_law : law),
                      .friction = friction,
                      .rolling_friction = rolling_friction,
                      .restitution = restitution,
                      .tangential_restitution = tangential_restitution,
                      .stiffness = stiffness,
                      .cohesion = cohesion,
                      .cohesion_range = cohesion > 0 ? cohesion_range : 0};
  double* value = given.own;
  for (const LawKey& key : law_entry(law).keys)
    *value++ = own.contains(key.name) ? own.at(key.name) : key.fallback;
  return given;
}

void read_contacts(const Table& table, Scene& scene, std::vector<ContactSpec>& contacts) {
  std::vector<std::string> names = table.entry_names();
  if (contacts.empty()) {
    contacts.emplace_back().name = "default";
    if (!table.has("default")) {
      names.insert(names.begin(), "default");
      scene.warnings.push_back(table.origin("default").describe(
          "not given, so pairs that no entry names are rigid, inelastic and frictionless"));
    }
  }
  for (const std::string& name : names) {
    const Table entry = table.table(name);
    auto known =
        std::find_if(contacts.begin(), contacts.end(), [&](const auto& c) { return c.name == name; });
    if (known == contacts.end()) {
      if (!entry.has("between")) {
        entry.origin().fail("a new entry needs `between`; to change an entry, " +
                            suggestion(name, names_of(contacts)));
      }
      known = contacts.emplace(contacts.end());
    }
    *known = read_contact(entry, scene, contacts, *known);
  }
}

}  // namespace riprap
