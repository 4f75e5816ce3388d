#include <fmt/format.h>

#include "host/output/stored_frames.hpp"
#include "host/report/page.hpp"
#include "host/report/viewer.hpp"
#include "riprap/riprap.hpp"

namespace riprap {

std::vector<double> frame_times(const std::filesystem::path& folder) {
  const std::vector<StoredFrame> frames = stored_frames(folder);
  std::vector<double> times(frames.size());
  for (std::size_t k = 0; k < times.size(); ++k) times[k] = frames[k].time;
  return times;
}

std::vector<FrameArray> read_frame(const std::filesystem::path& folder, std::size_t number) {
  const std::vector<StoredFrame> frames = stored_frames(folder);
  if (number >= frames.size())
    throw InputError(
        fmt::format("{}: there is no frame {}; it has {}", folder.string(), number, frames.size()));
  std::vector<FrameArray> arrays;
  for (const StoredFrame::Part& part : frames[number].parts) {
    ElementGrid grid = read_cells(part.file);
    arrays.push_back({part.name, "points", 3, std::move(grid.points.values)});
    arrays.push_back({part.name, "corners", 1, {grid.corners.begin(), grid.corners.end()}});
    arrays.push_back({part.name, "cell_ends", 1, {grid.cell_ends.begin(), grid.cell_ends.end()}});
    for (std::vector<DataArray>* fields : {&grid.point_data, &grid.cell_data}) {
      for (DataArray& field : *fields)
        arrays.push_back({part.name, field.name, field.components, std::move(field.values)});
    }
  }
  return arrays;
}

std::string viewer_page(const std::filesystem::path& folder) {
  return page("", viewer_html(folder, "<small>The viewer needs scripts and WebGL 2. </small>"));
}

}  // namespace riprap
