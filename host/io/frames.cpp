#include "host/io/frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/io/files.hpp"
#include "host/io/poly_data.hpp"

namespace riprap {

namespace {

const std::array<std::string, 3> parts{"grains", "contacts", "walls"};

std::string file_of(std::size_t part, std::size_t number) {
  return fmt::format("frames/{}_{:06}.vtp", parts[part], number);
}

template <int D>
PolyData grains_of(const Sample<D>& sample) {
  PolyData data{
      .point_data = {{"id"}, {"group"}, {"radius"}, {"velocity", 3}, {"spin", 3}, {"rotation", 3}, {"band"}}};
  auto grain = sample.state.grains.begin();
  for (std::size_t group = 0; group < sample.state.group_sizes.size(); ++group) {
    for (Index i = 0; i < sample.state.group_sizes[group]; ++i, ++grain) {
      data.points.add(grain->position);
      data.end_cell();
      data.point_data[0].add(grain->id);
      data.point_data[1].add(static_cast<double>(group));
      data.point_data[2].add(grain->radius);
      data.point_data[3].add(full_velocity(sample.state, *grain));
      data.point_data[4].add(grain->spin);
      data.point_data[5].add(grain->rotation);
      data.point_data[6].add(sample.history.bands.empty() ? 0 : sample.history.bands[grain->id]);
    }
  }
  return data;
}

template <int D>
PolyData contacts_of(const Sample<D>& sample) {
  PolyData data{.kind = PolyData::Cells::lines,
                .cell_data = {{"normal_force"}, {"tangential_force"}, {"gap"}}};
  for (const Link<D>& link : sample.links) {
    if (!link.carries_force()) continue;
    // To the image of b, so that a contact across a period stays short.
    const Vec<D>& a = sample.state.grains[link.a].position;
    data.points.add(a);
    data.points.add(a - link.at.branch * link.at.normal);
    data.end_cell();
    data.cell_data[0].add(link.force.normal());
    data.cell_data[1].add(norm(link.force.slide));
    data.cell_data[2].add(link.at.gap);
  }
  return data;
}

template <int D>
PolyData walls_of(const Sample<D>& sample) {
  PolyData data{.kind = D == 2 ? PolyData::Cells::lines : PolyData::Cells::polygons,
                .cell_data = {{"wall"}, {"normal_force"}}};
  const std::vector<WallLoad<D>> forces = sample.wall_forces();
  for (std::size_t w = 0; w < forces.size(); ++w) {
    if (sample.shape.wall_outlines[w].size() < D) continue;
    for (const Vec<D>& corner : sample.shape.wall_outlines[w]) data.points.add(corner);
    data.end_cell();
    data.cell_data[0].add(static_cast<double>(w));
    data.cell_data[1].add(forces[w].normal);
  }
  return data;
}

}  // namespace

template <int D>
void write_frame(const std::filesystem::path& folder, std::size_t number, const Sample<D>& sample) {
  std::filesystem::create_directories(folder / "frames");
  write_file(folder / file_of(0, number), vtp_text(grains_of(sample)));
  write_file(folder / file_of(1, number), vtp_text(contacts_of(sample)));
  if (!sample.state.walls.empty()) write_file(folder / file_of(2, number), vtp_text(walls_of(sample)));
}

void write_frame_index(const std::filesystem::path& folder, const std::vector<double>& times,
                       bool has_walls) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (std::size_t number = 0; number < times.size(); ++number) {
    for (std::size_t part = 0; part < (has_walls ? 3 : 2); ++part) {
      text += fmt::format("    <DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n",
                          times[number], part, parts[part], file_of(part, number));
    }
  }
  write_file(folder / "frames.pvd", text + "  </Collection>\n</VTKFile>\n");
}

bool is_frame_file(const std::filesystem::path& file) {
  const std::string name = file.filename().string();
  return std::any_of(parts.begin(), parts.end(), [&](const std::string& part) {
    const std::size_t end = name.find_first_not_of("0123456789", part.size() + 1);
    return name.starts_with(part + "_") && end != std::string::npos && end >= part.size() + 7 &&
           (name.substr(end) == ".vtp" || name.substr(end) == partial_name(".vtp"));
  });
}

template void write_frame(const std::filesystem::path&, std::size_t, const Sample<2>&);
template void write_frame(const std::filesystem::path&, std::size_t, const Sample<3>&);

}  // namespace riprap
