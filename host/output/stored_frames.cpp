#include "host/output/stored_frames.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/output/frames.hpp"
#include "host/util/text.hpp"

namespace riprap {

std::vector<StoredFrame> stored_frames(const std::filesystem::path& folder) {
  const std::filesystem::path index = folder / "frames.pvd";
  std::vector<StoredFrame> frames;
  std::size_t number = 0;
  for (const std::string& line : split(read_text(index, {folder.string(), ""}), '\n')) {
    ++number;
    if (line.find("<DataSet") == std::string::npos) continue;
    const std::vector<std::string> quoted = split(line, '"');
    const std::optional<double> time = quoted.size() == 9 ? plain_number(quoted[1]) : std::nullopt;
    if (!time || !is_frame_file(quoted[7]))
      Origin{fmt::format("{}:{}", index.string(), number), ""}.fail("expected a frame as a run lists it");
    // Two frames may have one time, but never one part twice.
    if (frames.empty() || frames.back().parts.front().name == quoted[5]) frames.push_back({time.value_or(0)});
    frames.back().parts.push_back(
        {quoted[5], folder / "frames" / std::filesystem::path(quoted[7]).filename()});
  }
  return frames;
}

std::uintmax_t bytes_of(const StoredFrame& frame) {
  std::uintmax_t bytes = 0;
  for (const StoredFrame::Part& part : frame.parts) {
    std::error_code absent;
    std::filesystem::path file = part.file;
    for (int rank = 0; std::filesystem::exists(file, absent); ++rank) {
      bytes += std::filesystem::file_size(file, absent);
      file = part.file.parent_path() / fmt::format("{}_{}.vtp", part.file.stem().string(), rank);
    }
  }
  return bytes;
}

}  // namespace riprap
