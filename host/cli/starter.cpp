#include "host/cli/starter.hpp"

#include "host/files/files.hpp"

namespace riprap {

namespace {

constexpr const char* starter_scene =
    R"(# 300 disks settle in a box, and a lid presses on them. Use any consistent units; these are SI.
format = 1
dimension = 2  # or 3; vectors have that many entries
gravity = [0.0, -9.81]
seed = 1

[materials.glass]
density = 2500

[contacts.default]
friction = 0.3  # also: restitution, rolling_friction, cohesion

[grains.sample]
material = "glass"
# In place of these three: file = "grains.csv", with the columns x, y and radius.
count = 300
radius = [0.004, 0.006]
region = [[0.0, 0.0], [0.2, 0.17]]

[walls.floor]
point = [0.0, 0.0]
normal = [0.0, 1.0]  # towards the grains

[walls.left]
point = [0.0, 0.0]
normal = [1.0, 0.0]

[walls.right]
point = [0.2, 0.0]
normal = [-1.0, 0.0]

[walls.lid]
point = [0.0, 0.17]
normal = [0.0, -1.0]
mass = 10.0  # so it moves along its normal, under its weight

# Stages run in order. What one changes stays in force.
[[stages]]
name = "settle"
duration = 0.3

[[stages]]
name = "press"
duration = 0.2
walls.lid = { pressure = 1e4, ramp = 0.1 }
)";

}  // namespace

std::filesystem::path write_starter_scene(std::filesystem::path name, bool overwrite) {
  if (!name.has_filename()) throw InputError("NAME: expected the name of a file");
  if (name.extension() != ".toml") name += ".toml";
  check_new_file(name, {}, overwrite);
  write_file(name, starter_scene);
  return name;
}

}  // namespace riprap
