#include "host/import/imported.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "host/files/packed.hpp"
#include "host/files/word_lines.hpp"
#include "host/import/lammps.hpp"
#include "host/lmgc90/datbox.hpp"
#include "host/processes/communicator.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

using lmgc90::datbox_folder;

Imported round_grains_of(const lmgc90::Datbox& box) {
  Imported found{box.folder / "BODIES.DAT", box.dimension};
  std::map<std::string, std::int64_t> types;
  for (const lmgc90::Body& body : box.bodies) {
    if (body.contactors.size() != 1 || !body.contactors[0].is_ball() || body.is_hidden) continue;
    const lmgc90::Contactor& ball = body.contactors[0];
    const auto bulk = box.bulks.find(body.behaviour);
    found.rows.push_back(
        {.position = std::to_array(body.placed(ball.centre).entries),
         .radius = ball.sizes[0],
         .velocity = std::to_array(body.velocity.entries),
         .spin = box.dimension == 2 ? Triple{body.spin[2]} : std::to_array(body.spin.entries),
         .line = body.line,
         .type = types.try_emplace(body.behaviour + ball.colour, types.size() + 1).first->second,
         .density = bulk != box.bulks.end() ? bulk->second.density.value_or(0) : 0});
  }
  const std::string advice = "`riprap convert` to a .toml file carries";
  if (found.rows.empty())
    Origin{found.path.string(), ""}.fail("it holds no disks or spheres; " + advice + " other shapes over");
  found.note(fmt::format(
      "only its disks or spheres are taken; {} the {} other bodies, stated masses, the drives and the laws",
      advice, box.bodies.size() - found.rows.size()));
  return found;
}

// YADE's SpherePack starts a list with the sides of its cell.
void read_yade_cell(std::string_view text, Imported& found) {
  constexpr std::string_view mark = "##PERIODIC::";
  if (!text.starts_with(mark)) return;
  WordLines sides(found.path.string(), text.substr(mark.size()), "#");
  sides.next();
  found.box = {{{}, {sides.number(0, mark), sides.number(1, mark), sides.number(2, mark)}}};
  found.periodic = {true, true, true};
}

Imported import_any(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                    const ShapeSpec* shape) {
  if (const std::optional<std::filesystem::path> folder = datbox_folder(path))
    return round_grains_of(lmgc90::read_datbox(*folder));
  const std::string text = read_text(path, asked_by);
  if (is_lammps_dump(text)) return read_lammps_dump(path, text);
  if (is_lammps_data(text)) return read_lammps_data(path, text);
  Imported found{path, dimension};
  found.rows = parse_grain_table(path.string(), text, found.dimension, found.notes, shape);
  read_yade_cell(text, found);
  return found;
}

// The rows that start within this process's block of the file's bytes.
Imported import_block(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                      const ShapeSpec* shape) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  std::ifstream file(path, std::ios::binary);
  if ((error || !file) && !datbox_folder(path)) asked_by.fail(fmt::format("cannot read '{}'", path.string()));
  const auto bytes_at = [&](std::size_t first, std::size_t count) {
    std::string bytes(error ? 0 : std::min(count, size - first), '\0');
    file.seekg(static_cast<std::streamoff>(first)).read(bytes.data(), std::ssize(bytes));
    return bytes;
  };
  const std::string head = bytes_at(0, longest_line);
  if (error || datbox_folder(path) || binary_kind(head) || head.find('\0') != std::string::npos ||
      is_lammps_data(head) || is_lammps_dump(head))
    asked_by.fail(fmt::format(
        "several processes can only share a table in UTF-8; make one of '{}' with `riprap convert`",
        path.string()));
  std::string block;
  const auto skip_to_block = [&](NumberTable& table) {
    const std::size_t body = head.size() - table.bytes_left();
    const auto row_from = [&](std::size_t at) {
      return at == body
                 ? at
                 : std::min(size, at + std::min(bytes_at(at - 1, longest_line).find('\n'), longest_line));
    };
    const auto [from, to] = communicator().block_of(size - body);
    block = bytes_at(row_from(body + from), row_from(body + to) - row_from(body + from));
    std::erase(block, '\r');
    table.skip_to(block, table.line() + communicator().total_before(
                                            static_cast<Key>(std::count(block.begin(), block.end(), '\n'))));
  };
  Imported found{path, dimension};
  found.rows = parse_grain_table(path.string(),
                                 std::string_view(head).substr(head.starts_with("\xef\xbb\xbf") ? 3 : 0),
                                 dimension, found.notes, shape, skip_to_block);
  if (communicator().total(found.rows.size()) == 0)
    Origin{path.string(), ""}.fail("expected at least one row below the header");
  return found;
}

// LAMMPS writes a z in 2D too.
void flatten(Imported& found) {
  for (GrainRow& row : found.rows) {
    if (row.position[2] != 0 || row.velocity[2] != 0 || row.spin[0] != 0 || row.spin[1] != 0)
      Origin{fmt::format("{}:{}", found.path.string(), row.line), "z"}.fail(
          "the scene is 2D, so expected a grain that lies and moves in the plane z = 0");
    row.spin = {row.spin[2]};
  }
  found.dimension = 2;
}

}  // namespace

std::size_t Imported::clump_count() const {
  std::set<std::int64_t> numbers;
  for (const GrainRow& row : rows) {
    if (row.clump >= 0) numbers.insert(row.clump);
  }
  return numbers.size();
}

void Imported::break_up_clumps() {
  if (const std::size_t count = clump_count(); count > 0)
    caveat(fmt::format(
        "its {} clumps are broken up into loose spheres; `riprap convert` to a .toml file keeps them",
        count));
}

Imported import_grains(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                       const ShapeSpec* shape) {
  Imported found = import_any(path, dimension, asked_by, shape);
  const bool is_flat = found.box && found.rows.size() > 1 &&
                       std::all_of(found.rows.begin(), found.rows.end(), [](const GrainRow& row) {
                         return row.position[2] == 0 && row.velocity[2] == 0;
                       });
  if (dimension == 0 && found.dimension == 3 && is_flat) found.note("taken as 2D, since every z is 0");
  if (found.dimension == 3 && (dimension == 2 || (dimension == 0 && is_flat))) flatten(found);
  if (dimension == 3 && found.dimension == 2)
    asked_by.fail(fmt::format("'{}' holds disks, and the scene is 3D", path.string()));
  return found;
}

Imported import_group(Scene& scene, const GrainGroup& group) {
  Imported found = (communicator().is_alone() ? import_grains : import_block)(
      group.file.value_or(""), scene.dimension, group.origin,
      group.shape ? &scene.shapes[*group.shape] : nullptr);
  if (group.type) {
    std::erase_if(found.rows, [&](const GrainRow& row) { return row.type != *group.type; });
    if (communicator().total(found.rows.size()) == 0)
      group.origin.fail(fmt::format("no grain in the file has the type {}", *group.type));
  }
  const Material& material = scene.materials[group.material];
  const auto any = [&](const auto& holds) {
    return std::find_if(found.rows.begin(), found.rows.end(), holds);
  };
  if (any([&](const GrainRow& row) { return row.type != found.rows[0].type; }) != found.rows.end())
    found.note("its types all become one material; `type` picks one for a group");
  const auto other = any([&](const GrainRow& row) {
    return row.density > 0 && std::abs(row.density / material.density.value_or(0) - 1) > 1e-4;
  });
  if (other != found.rows.end())
    found.note(fmt::format("its density ({:g} on line {}) is replaced by that of materials.{}",
                           other->density, other->line, material.name));
  for (std::size_t axis = 0; found.periodic && axis < static_cast<std::size_t>(scene.dimension); ++axis) {
    if ((*found.periodic)[axis] && !scene.periodic[axis])
      found.note(fmt::format("it is periodic along {}, and the scene is not", axis_names[axis]));
  }
  found.break_up_clumps();
  for (const std::vector<std::string>* list : {&found.notes, &found.caveats})
    scene.warnings.insert(scene.warnings.end(), list->begin(), list->end());
  return found;
}

}  // namespace riprap
