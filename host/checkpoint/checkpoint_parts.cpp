#include "host/checkpoint/checkpoint_parts.hpp"

#include <fmt/format.h>

#include "host/checkpoint/archive.hpp"
#include "host/files/files.hpp"
#include "host/partition/migration.hpp"

namespace riprap {

namespace {

std::filesystem::path parts_folder(const std::filesystem::path& checkpoint) {
  return checkpoint.parent_path() / checkpoint.stem();
}

std::filesystem::path part_path(const std::filesystem::path& checkpoint, Key generation, Key rank) {
  return parts_folder(checkpoint) / fmt::format("{}_{}.h5", generation, rank);
}

// A file of one process numbers its grains by their rows.
template <int D>
void add_rows(const Hdf5File& file, const BlockOfRows& block, bool has_ids, const Scene& scene,
              Migrants<D>& migrants) {
  const auto [state, history] = read_arrays<D>(file, block, scene);
  std::vector<Index> ids(state.grains.size());
  const Key total = std::accumulate(state.group_sizes.begin(), state.group_sizes.end(), Key{0});
  std::iota(ids.begin(), ids.end(), static_cast<Index>(total * block.k / block.of));
  if (has_ids) ArchiveReader(file, block).value("grains/id", ids);
  if (ids.size() != state.grains.size() || (!history.bands.empty() && history.bands.size() != ids.size()))
    file.fail("its contents are damaged");
  for (std::size_t k = 0; k < ids.size(); ++k)
    migrants.travellers
        .emplace_back(Migrant<D>{state.grains[k], history.bands.empty() ? no_index : history.bands[k]})
        .grain.id = ids[k];
  migrants.forms.insert(migrants.forms.end(), state.shapes.forms.begin(), state.shapes.forms.end());
  migrants.contacts.append(state.contacts);
}

}  // namespace

std::vector<std::pair<Key, std::filesystem::path>> checkpoint_parts_in(
    const std::filesystem::path& checkpoint) {
  std::vector<std::pair<Key, std::filesystem::path>> found;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(parts_folder(checkpoint), absent)) {
    const std::string name = entry.path().filename().string();
    const Key generation = std::strtoull(name.c_str(), nullptr, 10);
    const std::filesystem::path whole =
        part_path(checkpoint, generation, std::strtoull(name.c_str() + (name.find('_') + 1), nullptr, 10));
    if (entry.path() == whole || entry.path() == partial_name(whole))
      found.emplace_back(generation, entry.path());
  }
  return found;
}

void remove_checkpoint_parts(const std::filesystem::path& checkpoint, Key kept_generation) {
  for (const auto& [generation, path] : checkpoint_parts_in(checkpoint)) {
    if (generation != kept_generation) std::filesystem::remove(path);
  }
}

template <int D>
void write_in_parts(const std::filesystem::path& path, const Scene& scene, State<D> state,
                    const History<D>& history) {
  Key generation = 0;
  if (communicator().leads()) {
    std::filesystem::create_directories(parts_folder(path));
    for (const auto& [earlier, part] : checkpoint_parts_in(path)) generation = std::max(generation, earlier);
  }
  generation = communicator().most(generation) + 1;
  Migrants<D> migrants = take_migrants(state);
  state.group_sizes = migrants.all_group_sizes;
  Hdf5File index;
  if (communicator().leads()) write_arrays(index, scene, state, history);

  History<D> bands;
  std::vector<Index> ids;
  for (const auto& [grain, band] : std::exchange(migrants.travellers, {})) {
    ids.push_back(state.grains.emplace_back(grain).id);
    if (band != no_index) bands.bands.push_back(band);
  }
  state.contacts = std::move(migrants.contacts);
  state.shapes.forms = std::move(migrants.forms);
  state.population.initial = nullptr;  // the index has it
  Hdf5File own;
  write_arrays(own, scene, std::move(state), bands);
  own.write("grains/id", ids);
  write_file(part_path(path, generation, communicator().rank), own.finish(), Durability::survives_power_cut);
  communicator().meet();
  if (!communicator().leads()) return;
  index.write("parts", std::vector<Key>{generation, communicator().size});
  write_file(path, index.finish(), Durability::survives_power_cut);
  remove_checkpoint_parts(path, generation);
}

template <int D>
Checkpoint<D> read_in_parts(const std::filesystem::path& path, const Hdf5File& file, const Scene& scene) {
  Checkpoint<D> saved = read_arrays<D>(file, {0, 0}, scene);
  Migrants<D> migrants{saved.state.group_sizes, {}, {}, {}, {}};
  Key parts = 1;
  if (file.has("parts")) {
    const std::vector<Key> named = file.read<Key>("parts");
    if (named.size() != 2 || named[1] == 0 || named[1] > no_index) file.fail("its contents are damaged");
    parts = named[1];
    const Key blocks = (communicator().size + parts - 1) / parts;
    for (auto [piece, end] = communicator().block_of(parts * blocks); piece < end; ++piece)
      add_rows(Hdf5File(part_path(path, named[0], piece / blocks)), {piece % blocks, blocks}, true, scene,
               migrants);
  } else {
    add_rows(file, {communicator().rank, communicator().size}, false, scene, migrants);
  }
  settle(std::move(migrants), saved.state,
         parts == communicator().size ? Owners::as_they_are : Owners::by_curve);
  if (communicator().is_alone()) saved.history.bands = std::exchange(saved.state.subdomain, nullptr)->bands;
  return saved;
}

template void write_in_parts(const std::filesystem::path&, const Scene&, State<2>, const History<2>&);
template void write_in_parts(const std::filesystem::path&, const Scene&, State<3>, const History<3>&);
template Checkpoint<2> read_in_parts(const std::filesystem::path&, const Hdf5File&, const Scene&);
template Checkpoint<3> read_in_parts(const std::filesystem::path&, const Hdf5File&, const Scene&);

}  // namespace riprap
