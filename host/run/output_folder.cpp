#include "host/run/output_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "host/checkpoint/checkpoint_parts.hpp"
#include "host/files/files.hpp"
#include "host/output/frames.hpp"

namespace riprap {

namespace {

namespace fs = std::filesystem;

std::vector<fs::path> files_of_a_run(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const char* name : {"checkpoint.h5",
                           "summary.json",
                           "series.csv",
                           "grains.csv",
                           "contacts.csv",
                           "nodes.csv",
                           "elements.csv",
                           "points.csv",
                           "bonds.csv",
                           "grain_fields.csv",
                           "fields.csv",
                           "fields.vti",
                           "cycles.csv",
                           "loops.csv",
                           "profiles.csv",
                           "orientation.csv",
                           "force_distribution.csv",
                           "frames.pvd",
                           "report.html",
                           "scene.toml"}) {
    files.push_back(folder / name);
    files.push_back(partial_name(folder / name));
  }
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "frames", absent)) {
    if (is_frame_file(entry.path())) files.push_back(entry.path());
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename().string();
    const std::size_t end = name.find_first_not_of("0123456789", 5);
    if (name.starts_with("step_") && end > 5 && end != std::string::npos &&
        (name.substr(end) == ".hdf5" || name.substr(end) == ".dat"))
      files.push_back(entry.path());
  }
  for (const auto& [generation, part] : checkpoint_parts_in(folder / "checkpoint.h5")) files.push_back(part);
  return files;
}

}  // namespace

void OutputFolder::check(const fs::path& path, FolderUse use, const std::vector<fs::path>& inputs) {
  const Origin origin{path.string(), ""};
  std::error_code error;
  if (use == FolderUse::resume) {
    if (!fs::exists(path / "checkpoint.h5", error)) origin.fail("no checkpoint.h5 to resume from");
    return;
  }
  if (!fs::exists(path, error)) return;
  if (!fs::is_directory(path, error)) origin.fail("not a folder");
  for (const fs::path& output : files_of_a_run(path)) {
    for (const fs::path& input : inputs) {
      if (fs::equivalent(input, output, error)) {
        origin.fail("the run would overwrite its own input, " + input.string() + "; choose another --out");
      }
    }
  }
  if (use == FolderUse::create && !fs::is_empty(path, error)) {
    origin.fail(
        "the folder is not empty; add --resume to continue its run or --overwrite to replace it, or choose "
        "another --out");
  }
}

OutputFolder::OutputFolder(fs::path path, FolderUse use) : path_(std::move(path)) {
  // Once all have looked at the folder, the leader takes it for them.
  communicator().meet();
  if (communicator().leads()) take(use);
  communicator().meet();
}

void OutputFolder::take(FolderUse use) {
  const Origin origin{path_.string(), ""};
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) origin.fail("cannot create the folder: " + error.message());
  if (access(path_.c_str(), W_OK) != 0)
    origin.fail(std::string("cannot write here: ") + std::strerror(errno));
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Some network file systems have no locks; only a lock held elsewhere is an error.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    origin.fail("another run is writing to this folder");
  }
  if (use != FolderUse::overwrite) return;
  for (const fs::path& file : files_of_a_run(path_)) fs::remove(file, error);
}

OutputFolder::~OutputFolder() {
  if (lock_ >= 0) close(lock_);
}

void write_file_once(const fs::path& path, const std::string& text) {
  if (communicator().leads()) write_file(path, text);
}

}  // namespace riprap
