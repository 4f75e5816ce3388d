#include "host/convert/convert.hpp"

#include <fmt/format.h>

#include "host/checkpoint/checkpoint.hpp"
#include "host/convert/lmgc90_translation.hpp"
#include "host/convert/scene_draft.hpp"
#include "host/import/lammps.hpp"
#include "host/import/scene_file.hpp"
#include "host/model/model.hpp"
#include "host/setup/initial_state.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

template <int D>
Imported grains_of_scene(Scene scene, const std::optional<std::filesystem::path>& checkpoint) {
  if (scene.is_structure() || scene.has_outlines() || scene.has_lattices() || scene.has_meshes())
    Origin{scene.path.string(), ""}.fail("only a scene of rigid disks or spheres can be converted");
  const State<D> state = checkpoint ? read_checkpoint<D>(*checkpoint, scene).state : initial_state<D>(scene);
  Imported found{.path = scene.path, .dimension = D};
  Region box{};
  std::array<bool, 3> periodic{};
  for (std::size_t axis = 0; axis < D; ++axis) {
    box[0][axis] = state.cell.period.low.entries[axis];
    box[1][axis] = box[0][axis] + state.cell.period.length.entries[axis];
    periodic[axis] = box[1][axis] > box[0][axis];
  }
  found.box = box;
  found.periodic = periodic;
  auto grain = state.grains.begin();
  for (std::size_t g = 0; g < scene.groups.size(); ++g) {
    for (Index i = 0; i < state.group_sizes[g]; ++i, ++grain) {
      GrainRow row{.radius = grain->radius,
                   .type = static_cast<std::int64_t>(g + 1),
                   .density = scene.materials[grain->material].density.value_or(0)};
      const Vec<D> velocity = full_velocity(state, *grain);
      std::copy_n(grain->position.entries, D, row.position.begin());
      std::copy_n(velocity.entries, D, row.velocity.begin());
      std::copy_n(grain->spin.entries, spin_size<D>, row.spin.begin());
      found.rows.push_back(row);
    }
  }
  if (found.rows.empty()) Origin{scene.path.string(), ""}.fail("it holds no grains at this time");
  found.note("its walls, laws and contact forces are left out");
  if (state.cell.period.shift != 0)
    found.note(fmt::format("the cell's shear is left out: the image above lies {} further along x",
                           state.cell.period.shift));
  return found;
}

bool is_ours(const std::filesystem::path& path) {
  std::error_code error;
  return path.extension() == ".toml" || std::filesystem::exists(path / "checkpoint.h5", error);
}

Imported source_grains(const ConvertOptions& options) {
  if (!is_ours(options.from)) return import_grains(options.from, options.dimension, {"IN", ""});
  const bool is_run = std::filesystem::is_directory(options.from);
  Scene scene = read_scene(is_run ? options.from / "scene.toml" : options.from);
  const auto checkpoint = is_run ? std::optional(options.from / "checkpoint.h5") : std::nullopt;
  return scene.dimension == 2 ? grains_of_scene<2>(std::move(scene), checkpoint)
                              : grains_of_scene<3>(std::move(scene), checkpoint);
}

void fill_in(Imported& grains, const ConvertOptions& options, bool needs_density) {
  bool lacked = false;
  if (options.density && grains.rows[0].density > 0)
    grains.note("it has densities of its own, so --density is not used");
  for (GrainRow& row : grains.rows) {
    row.type = std::max<std::int64_t>(row.type, 1);
    lacked = lacked || (row.density <= 0 && !options.density);
    row.density = row.density > 0 ? row.density : options.density.value_or(1);
  }
  if (lacked && needs_density) grains.note("it has no density, so all get 1; --density gives another");
}

void note_losses_in_table(Imported& grains) {
  const GrainRow& first = grains.rows[0];
  if (std::any_of(grains.rows.begin(), grains.rows.end(),
                  [&](const GrainRow& row) { return row.type != first.type; }))
    grains.note("its types are left out; a .toml file keeps them");
  if (first.density > 0)
    grains.note(fmt::format("its densities ({:g} for the first grain) are left out", first.density));
  if (grains.box) grains.note("its box is left out");
}

void write_table(const std::filesystem::path& path, const std::vector<GrainRow>& rows, int dimension,
                 const std::vector<std::size_t>& ids = {}) {
  GrowingFile file(path);
  write_grain_table(file, rows, dimension, ids);
  file.finish();
}

std::vector<std::string> convert_to_scene(const ConvertOptions& options) {
  if (is_ours(options.from))
    Origin{options.from.string(), ""}.fail("this is already a scene, or a run with its scene.toml");
  SceneDraft draft;
  if (const std::optional<std::filesystem::path> folder = lmgc90::datbox_folder(options.from)) {
    draft = lmgc90::draft_of(lmgc90::read_datbox(*folder));
    if (options.dimension == 5 - draft.dimension)
      throw InputError(fmt::format("--dimension: the folder is in {}D", draft.dimension));
    if (options.density)
      draft.notes.emplace_back("the folder has densities of its own, so --density is not used");
  } else {
    Imported grains = source_grains(options);
    fill_in(grains, options, true);
    draft = draft_of(grains);
  }
  const std::string stem = options.to.stem().string();
  const std::string text = scene_text(draft, stem);
  const auto table_of = [&](const SceneDraft::Group& group) {
    return options.to.parent_path() / (stem + "-" + group.name + ".csv");
  };
  for (const SceneDraft::Group& group : draft.groups)
    check_new_file(table_of(group), options.from, options.overwrite);
  for (const SceneDraft::Group& group : draft.groups)
    write_table(table_of(group), group.rows, draft.dimension, group.ids);
  write_file(options.to, text);
  draft.notes.insert(draft.notes.end(), draft.caveats.begin(), draft.caveats.end());
  try {
    static_cast<void>(read_scene(options.to));
  } catch (const InputError& error) {
    draft.notes.push_back(fmt::format("the scene needs a change before it runs: {}", error.what()));
  }
  return draft.notes;
}

}  // namespace

std::vector<std::string> convert_file(const ConvertOptions& options) {
  const std::string extension = lower_case(options.to.extension().string());
  const bool is_data = extension == ".data" || extension == ".lmp";
  const bool is_dump = extension == ".dump" || extension == ".lammpstrj";
  if (!is_data && !is_dump && extension != ".csv" && extension != ".toml")
    Origin{options.to.string(), ""}.fail(
        "expected a name that ends in .csv, .toml, .data, .lmp, .dump or .lammpstrj");
  if (options.density && !(*options.density > 0 && *options.density <= 1e150))
    throw InputError("--density: expected a number above 0");
  if (options.dimension != 0 && options.dimension != 2 && options.dimension != 3)
    throw InputError("--dimension: expected 2 or 3");
  check_new_file(options.to, options.from, options.overwrite);
  if (extension == ".toml") return convert_to_scene(options);
  Imported grains = source_grains(options);
  grains.break_up_clumps();
  grains.notes.insert(grains.notes.end(), grains.caveats.begin(), grains.caveats.end());
  if (extension == ".csv") {
    note_losses_in_table(grains);
    write_table(options.to, grains.rows, grains.dimension);
    return grains.notes;
  }
  if (is_dump && grains.rows[0].density > 0)
    grains.note("its densities are left out; a .data file keeps them");
  fill_in(grains, options, is_data);
  if (is_data && grains.dimension == 2)
    grains.note("LAMMPS weighs disks as spheres, unless `set ... density/disc` follows read_data");
  GrowingFile file(options.to);
  (is_data ? write_lammps_data : write_lammps_dump)(file, grains);
  file.finish();
  return grains.notes;
}

}  // namespace riprap
