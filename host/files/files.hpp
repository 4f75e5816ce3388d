// Reading what people saved, and writing so that a crash leaves the old file or the new one, whole.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "host/util/errors.hpp"

namespace riprap {

// A gzip file is unpacked.
std::string read_bytes(const std::filesystem::path& path, const Origin& asked_by);

// UTF-8 with \n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
std::string read_text(const std::filesystem::path& path, const Origin& asked_by);

// For a single output file: refuses what would lose anything.
void check_new_file(const std::filesystem::path& path, const std::filesystem::path& input, bool overwrite);

enum class Durability { survives_kill, survives_power_cut };

void write_file(const std::filesystem::path& path, std::string_view bytes,
                Durability durability = Durability::survives_kill);

// Likewise for a library that writes files itself. `write` is given the name to use, and says whether it did.
void write_file_by(const std::filesystem::path& path,
                   const std::function<bool(const std::filesystem::path&)>& write);

// All members' texts, end to end, round after round. They must see one file system.
void write_file_together(const std::filesystem::path& path, unsigned rounds,
                         const std::function<std::string(unsigned)>& own_text);

// A long text, written as it grows. Like write_file, it replaces the old file only once it is whole.
class GrowingFile {
 public:
  explicit GrowingFile(std::filesystem::path path);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  // The end of the text, to add to.
  std::string& text();
  void finish();

 private:
  void write_text();

  std::filesystem::path path_;
  std::filesystem::path partial_;
  std::string text_;
  bool begun_ = false;
};

// The name a file has while it is being written.
std::filesystem::path partial_name(const std::filesystem::path& path);

void append_to_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace riprap
