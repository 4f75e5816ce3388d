// Named arrays in an HDF5 file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace riprap {

// The k-th of so many equal blocks of an array's rows. Of zero blocks, nothing.
struct BlockOfRows {
  std::uint64_t k = 0;
  std::uint64_t of = 1;
};

// T is double, std::int64_t, std::uint32_t or char; std::int32_t can be written too.
class Hdf5File {
 public:
  // Before any use. The library's clean-up crashes on a file that it had no memory to close.
  static void skip_clean_up_at_exit();

  // Built in memory: the HDF5 library does not recover from a write that fails on disk.
  Hdf5File();
  // Errors in reading are InputErrors that name the file.
  explicit Hdf5File(const std::filesystem::path& path);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  template <class T>
  void write(const std::string& name, const std::vector<T>& values, std::size_t columns = 1);
  // As one string, where `write` would give an array of bytes.
  void write_text(const std::string& name, const std::string& text);
  template <class T>
  [[nodiscard]] std::vector<T> read(const std::string& name, const BlockOfRows& block = {}) const;

  [[nodiscard]] bool has(const std::string& name) const;
  // Closes a file built in memory, and returns its bytes, which last as long as this.
  [[nodiscard]] std::string_view finish();
  [[noreturn]] void fail(const std::string& problem) const;

 private:
  std::filesystem::path path_;
  std::span<char> image_;
  std::int64_t id_ = -1;
};

// Debian's build of the library does.
bool hdf5_takes_threads();

}  // namespace riprap
