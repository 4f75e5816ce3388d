// The folder that a run writes to, held by that run alone.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace riprap {

enum class FolderUse { create, overwrite, resume };

class OutputFolder {
 public:
  // Refuses what would lose anything; writes nothing. `inputs` are the files that the run reads.
  static void check(const std::filesystem::path& path, FolderUse use,
                    const std::vector<std::filesystem::path>& inputs);

  // Creates and locks the folder. Overwriting removes an earlier run's files and no others.
  OutputFolder(std::filesystem::path path, FolderUse use);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  void take(FolderUse use);

  std::filesystem::path path_;
  int lock_ = -1;
};

// Every process calls it, and the leader writes.
void write_file_once(const std::filesystem::path& path, const std::string& text);

}  // namespace riprap
