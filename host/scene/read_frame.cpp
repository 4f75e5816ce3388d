#include <fmt/format.h>

#include <cmath>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

const std::vector<std::string> node_drive_keys{"fixed", "velocity", "force", "moment", "ramp"};

SectionSpec read_section(const Table& table, Scene& scene) {
  table.allow({"material", "area", "second_moment", "plastic_force", "plastic_moment"});
  SectionSpec section{table.name(),
                      table.choice("material", names_of(scene.materials)),
                      table.number("area", positive),
                      table.optional_number("second_moment", positive),
                      table.optional_number("plastic_force", positive),
                      table.optional_number("plastic_moment", positive),
                      table.origin()};
  const Material& material = scene.materials[section.material];
  check_solid(material, table.origin("material"));
  if (material.yield_stress) {
    section.plastic_force = section.plastic_force.value_or(*material.yield_stress * section.area);
  } else if (section.plastic_force || section.plastic_moment) {
    scene.warnings.push_back(
        fmt::format("Section '{}' stays elastic, because materials.{} has no yield_stress.", section.name,
                    material.name));
    section.plastic_force = section.plastic_moment = std::nullopt;
  }
  return section;
}

MemberSpec read_member(const Table& table, const FrameSpec& frame) {
  table.allow({"between", "section", "type", "elements", "mass", "weight"});
  const std::vector<std::size_t> ends = table.choices("between", names_of(frame.nodes), 2);
  if (frame.nodes[ends[0]].point == frame.nodes[ends[1]].point)
    table.origin("between").fail("expected two nodes that are apart");
  MemberSpec member{table.name(),
                    {ends[0], ends[1]},
                    table.choice("section", names_of(frame.sections)),
                    static_cast<MemberSpec::Kind>(table.choice("type", {"beam", "bar", "quadratic-bar"}, 0)),
                    table.integer("elements", 1, 10'000, 1),
                    table.choice("mass", {"consistent", "lumped"}, 0) == 1,
                    table.boolean("weight", true),
                    table.origin()};
  if (member.kind != MemberSpec::Kind::beam) return member;
  if (member.lumped) table.origin("mass").fail("only a bar's mass can be lumped");
  const SectionSpec& section = frame.sections[member.section];
  const auto require = [&](bool holds, const std::string& key) {
    if (!holds)
      Origin{section.origin.place, section.origin.key + "." + key}.fail(
          fmt::format("missing; {} is a beam of this section", member.origin.key));
  };
  require(section.second_moment.has_value(), "second_moment");
  require(section.plastic_moment || !section.plastic_force, "plastic_moment");
  return member;
}

ImpactorSpec read_impactor(const Table& table, const FrameSpec& frame, bool moves) {
  std::vector<std::string> keys{"hits", "direction", "gap", "restitution", "activation"};
  if (moves) keys.insert(keys.end(), {"mass", "speed"});
  table.allow(keys);
  ImpactorSpec impactor;
  impactor.name = table.name();
  if (moves) {
    impactor.mass = table.number("mass", positive);
    impactor.speed = table.number("speed", any_number, 0);
  }
  if (table.has("hits") || !moves) impactor.node = table.choice("hits", names_of(frame.nodes));
  const auto [x, y, z] = table.vector("direction", 2);
  const double length = std::sqrt(x * x + y * y);
  if (!(length > 0)) table.origin("direction").fail("expected a vector that is not zero");
  impactor.direction = {x / length, y / length, 0};
  impactor.gap = table.number("gap", not_negative, 0);
  impactor.restitution = table.number("restitution", fraction, 0);
  // A flexible body that bounces parts from the other after every impulse, and would be dropped each time.
  impactor.by_gap_alone =
      table.choice("activation", {"approach", "gap"}, impactor.node && impactor.restitution > 0 ? 1 : 0) == 1;
  return impactor;
}

}  // namespace

void read_frame(const Table& top, Scene& scene, Stage& stage) {
  FrameSpec& frame = scene.structure.frame;
  frame.initial_velocity = top.vector("initial_velocity", 2, Triple{});
  for (const Table& table : entries_of(top, "sections")) frame.sections.push_back(read_section(table, scene));
  for (const Table& table : entries_of(top, "nodes")) {
    std::vector<std::string> keys = node_drive_keys;
    keys.insert(keys.end(), {"point", "mass"});
    table.allow(keys);
    frame.nodes.push_back({table.name(), table.vector("point", 2),
                           table.optional_number("mass", positive).value_or(0), table.origin()});
    stage.set_drives.push_back(read_set_drive(table, scene, {}));
  }
  for (const Table& table : entries_of(top, "members")) frame.members.push_back(read_member(table, frame));
  for (const Table& table : entries_of(top, "projectiles"))
    frame.impactors.push_back(read_impactor(table, frame, true));
  for (const Table& table : entries_of(top, "obstacles"))
    frame.impactors.push_back(read_impactor(table, frame, false));
  if (frame.nodes.empty() && frame.impactors.empty())
    top.origin("members").fail("missing; expected at least one [members.NAME] or [projectiles.NAME] table");

  const Table solver = top.table("solver");
  solver.allow({"method", "theta"});
  scene.structure.by_active_sets = solver.choice("method", {"lemke", "active-set"}, 0) == 1;
  scene.structure.theta = solver.number("theta", {0.5, 1, true, "a number from 0.5 to 1"}, 0.5);
}

void read_node_changes(const Table& table, const Scene& scene, std::vector<SetDrive>& drives) {
  const std::vector<std::string> names = names_of(scene.structure.frame.nodes);
  table.allow(names);
  for (std::size_t n = 0; n < names.size(); ++n) {
    if (!table.has(names[n])) continue;
    const Table changes = table.table(names[n]);
    changes.allow(node_drive_keys);
    drives[n] = read_set_drive(changes, scene, drives[n]);
  }
}

}  // namespace riprap
