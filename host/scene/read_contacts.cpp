#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <set>

#include "host/scene/sections.hpp"
#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"
#include "kernels/laws/catalogue.hpp"

namespace riprap {

namespace {

constexpr double least_restitution = 0.05;  // of a damped spring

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

// A stage takes such a table away with `false`.
bool is_taken_away(const Table& table, const std::string& key) {
  if (!table.holds(key, Node::Kind::boolean)) return false;
  if (table.boolean(key, false)) table.origin(key).fail("expected a table, or false");
  return true;
}

CapillarySpec read_capillary(const Table& table, Scene& scene) {
  table.allow({"surface_tension", "contact_angle", "volume"});
  if (scene.dimension == 2)
    scene.warnings.push_back(table.origin().describe("in 2D this is still the bridge between two spheres"));
  return {table.number("surface_tension", positive),
          table.number("contact_angle", {0, 1.57, true, "an angle from 0 to 1.57 radians"}, 0),
          table.number("volume", positive)};
}

JointParameters read_joint(const Table& table, const Scene& scene, int law) {
  JointParameters joint{.law = law, .sets = true, .depth = scene.depth};
  joint.gap = table.number("gap", not_negative, 0);
  joint.strength = table.number("tensile_strength", positive);
  joint.shear_strength = table.number("shear_strength", positive, joint.strength);
  return joint;
}

JointParameters read_cement(const Table& table, const Scene& scene) {
  table.allow(
      {"tensile_strength", "shear_strength", "young_modulus", "poisson_ratio", "radius_ratio", "gap"});
  JointParameters cement = read_joint(table, scene, cement_law);
  cement.stiffness = table.number("young_modulus", positive);
  cement.shear_share =
      0.5 / (1 + table.number("poisson_ratio", {0, 0.5, true, "a number from 0 to 0.5"}, 0.25));
  cement.radius = table.number("radius_ratio", {0, 1, false, "a number above 0 and at most 1"}, 1);
  if (std::max(cement.strength, cement.shear_strength) > 0.1 * cement.stiffness)
    table.origin("young_modulus")
        .fail("expected at least 10 times each strength, since the cement's strains are small");
  return cement;
}

JointParameters read_cohesive_zone(const Table& table, const Scene& scene) {
  table.allow({"tensile_strength", "shear_strength", "fracture_energy", "stiffness", "gap"});
  JointParameters zone = read_joint(table, scene, cohesive_zone_law);
  zone.final_opening = 2 * table.number("fracture_energy", positive) / zone.strength;
  const double least = zone.strength / zone.final_opening;
  zone.stiffness = table.number("stiffness", positive, 10 * least);
  if (zone.stiffness <= least)
    table.origin("stiffness")
        .fail(fmt::format("expected more than {:.6g}, or the zone would store more than its fracture energy",
                          least));
  zone.shear_share = zone.shear_strength * zone.shear_strength / (zone.strength * zone.strength);
  return zone;
}

// What adds to any law.
void read_additions(const Table& table, Scene& scene, ContactSpec& contact) {
  contact.twisting_friction =
      table.optional_number("twisting_friction", not_negative).value_or(contact.twisting_friction);
  if (scene.dimension == 2 && contact.twisting_friction > 0)
    table.origin("twisting_friction").fail("nothing twists in 2D; rolling_friction resists a spin there");
  contact.static_friction =
      table.optional_number("static_friction", not_negative).value_or(contact.static_friction);
  if (contact.static_friction > 0 && contact.static_friction < contact.friction)
    table.origin("static_friction").fail("expected at least the friction, which is that of sliding");
  if (table.has("capillary"))
    contact.capillary = is_taken_away(table, "capillary")
                            ? std::nullopt
                            : std::optional(read_capillary(table.table("capillary"), scene));
  if (contact.capillary && (contact.cohesion > 0 || contact.sticks))
    table.origin("capillary").fail("a pair has a bridge, or cohesion, or sticks; not two of them");

  bool makes_one = false;
  for (const auto& [key, law] : {std::pair{"cement", cement_law}, {"cohesive_zone", cohesive_zone_law}}) {
    if (!table.has(key)) continue;
    if (is_taken_away(table, key)) {
      if (contact.joint.law == law) contact.joint = {};
      continue;
    }
    if (std::exchange(makes_one, true))
      table.origin(key).fail("a pair has cement or a cohesive zone, not both");
    contact.joint = (law == cement_law ? read_cement : read_cohesive_zone)(table.table(key), scene);
  }
  if (contact.joint.law != 0 && contact.sticks)
    table.origin("sticks").fail("a pair that sticks takes no joint");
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
    scene.warnings.push_back(table.origin("law").describe(
        "in 2D this is still the law of spheres, not that of cylinders, \"hertz-cylinders\""));
  }
  if (elasticity == Elasticity::from_materials_and_depth && scene.dimension == 3)
    table.origin("law").fail("this is the law of disks; in 3D, use \"hertz-mindlin\"");
  if (entry.damped_power > 0 && contact.restitution < least_restitution &&
      (table.has("law") || table.has("restitution"))) {
    scene.warnings.push_back(
        table.origin("restitution")
            .describe(fmt::format("no dashpot gives {:g}, so {} is taken; give 1 for no damping",
                                  contact.restitution, least_restitution)));
  }
  if (contact.sticks && (law != "rigid" || contact.restitution > 0 || contact.cohesion > 0))
    table.origin("sticks").fail("only the rigid law can stick, with no restitution and no cohesion");
  if (contact.tangential_restitution > contact.restitution)
    table.origin("tangential_restitution")
        .fail("expected at most the restitution, or impacts would make energy");
  if (!entry.takes_restitution && contact.restitution > 0) {
    table.origin("restitution")
        .fail(fmt::format("the {} law takes no restitution; \"rigid\", \"spring-dashpot\", \"hertz-mindlin\" "
                          "and \"hertz-cylinders\" do",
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
                                "sticks",
                                "twisting_friction",
                                "static_friction",
                                "capillary",
                                "cement",
                                "cohesive_zone"};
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
  contact.friction = read_heated_number(table, "friction", scene, contact.friction, contact.friction_curve);
  if (laws[static_cast<std::size_t>(contact.law)] == "none") contact.restitution = 0;
  contact.restitution = table.number("restitution", fraction, contact.restitution);
  contact.rolling_friction = table.number("rolling_friction", not_negative, contact.rolling_friction);
  contact.cohesion = read_heated_number(table, "cohesion", scene, contact.cohesion, contact.cohesion_curve);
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
  read_additions(table, scene, contact);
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
  given.twisting_friction = twisting_friction;
  given.static_friction = static_friction > friction ? static_friction : 0;
  given.joint = joint;
  if (law_entry(law).damped_power > 0) given.restitution = std::max(restitution, least_restitution);
  if (capillary) {
    const double cosine = rotated<2>({{1, 0}}, {{capillary->contact_angle}})[0];
    given.capillary = {
        4 * std::numbers::pi * capillary->surface_tension * cosine, capillary->volume,
        (1 + capillary->contact_angle / 2) * portable_exp(portable_log(capillary->volume) / 3)};
  }
  const double own_range = law_entry(law).range(given);
  given.range =
      own_range < 0 ? own_range : std::max({own_range, given.cohesion_range, given.capillary.rupture});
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
