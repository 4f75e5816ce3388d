#include "host/files/packed.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>

#include "host/util/text.hpp"

namespace riprap {

bool is_gzip(std::string_view bytes) {
  return bytes.starts_with("\x1f\x8b\x08");
}

std::string gunzipped(std::string_view bytes, double most_bytes, const Origin& origin) {
  constexpr int with_gzip_header = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, with_gzip_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string text;
  std::string piece(1 << 18, '\0');
  for (;;) {
    const auto offered = static_cast<uInt>(std::min(bytes.size(), piece.size()));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = static_cast<uInt>(piece.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) origin.fail("this gzip file is cut short");
    if (status != Z_OK && status != Z_STREAM_END) origin.fail("this gzip file is damaged");
    bytes.remove_prefix(offered - stream.avail_in);
    text.append(piece, 0, piece.size() - stream.avail_out);
    if (static_cast<double>(text.size()) > most_bytes)
      origin.fail("unpacked, this gzip file is too large for this machine's memory");
    if (status != Z_STREAM_END) continue;
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return text;
    // A dump that was appended to has a member for each run.
    inflateReset(&stream);
  }
}

std::optional<std::string> binary_kind(std::string_view bytes) {
  using namespace std::string_view_literals;
  struct Signature {
    std::size_t at;
    std::string_view mark;
    const char* kind;
  };
  static constexpr std::array<Signature, 20> signatures{{
      {0, "\x1f\x8b\x08", "packed with gzip; unpack it first"},
      {4, "1AY&SY", "packed with bzip2; unpack it first"},
      {0, "\3757zXZ\0"sv, "packed with xz; unpack it first"},
      {0, "\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"},
      {0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive; unpack it first"},
      {0, "Rar!\x1a\x07", "a RAR archive; unpack it first"},
      {257, "ustar\0"sv, "a tar archive; unpack it first"},
      {257, "ustar  \0"sv, "a tar archive; unpack it first"},
      {0, "PK\x03\x04",
       "a zip archive, or a workbook such as .xlsx or .ods; unpack it, or save the sheet as CSV"},
      {0, "\xd0\xcf\x11\xe0", "an Excel workbook or another Office file; save the sheet as CSV"},
      {0, "\x89HDF\r\n", "an HDF5 file, not text"},
      {0, "\x93NUMPY", "a NumPy array; save it as CSV"},
      {0, "MATLAB 5.0 MAT-file", "a MATLAB file; save it as CSV"},
      {0, "PAR1\x15", "a Parquet table; save it as CSV"},
      {0, "LammpS RestartT", "a LAMMPS restart file; make a data file of it with `lmp -restart2data`"},
      {8, "DUMPCUSTOM", "a binary LAMMPS dump; convert it with LAMMPS's binary2txt"},
      {8, "DUMPATOM", "a binary LAMMPS dump; convert it with LAMMPS's binary2txt"},
      {0, "%PDF-", "a PDF document"},
      {0, "\x89PNG", "a PNG picture"},
      {0, "version https://git-lfs", "a pointer of Git LFS; fetch the file itself with `git lfs pull`"},
  }};
  for (const auto& [at, mark, kind] : signatures) {
    if (bytes.size() > at && bytes.substr(at).starts_with(mark)) return kind;
  }
  return std::nullopt;
}

std::string extension_of(const std::filesystem::path& path) {
  const std::string last = lower_case(path.extension().string());
  return last == ".gz" ? lower_case(path.stem().extension().string()) : last;
}

}  // namespace riprap
