#include "host/files/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <optional>
#include <utility>

#include "host/files/packed.hpp"
#include "host/processes/communicator.hpp"
#include "host/util/machine.hpp"

namespace riprap {

namespace {

std::optional<std::string> converted(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = text.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  if (from_left != 0) return std::nullopt;
  text.resize(text.size() - to_left);
  return text;
}

const char* marked_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() >= 2 && (bytes[0] == '\0') != (bytes[1] == '\0')) {
    return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
  }
  return "UTF-8";
}

// Returns zero, or the error number.
int write_all(const std::filesystem::path& path, std::string_view bytes, int mode, Durability durability,
              Key offset = 0) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | mode, 0666);
  if (file < 0) return errno;
  int error = offset > 0 && lseek(file, static_cast<off_t>(offset), SEEK_SET) < 0 ? errno : 0;
  while (!bytes.empty() && error == 0) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EINTR) {
      error = errno;
    }
  }
  if (error == 0 && durability == Durability::survives_power_cut && fsync(file) != 0) error = errno;
  if (close(file) != 0 && error == 0) error = errno;
  return error;
}

[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error) {
  throw RunError(fmt::format("cannot write {}: {}", path.string(), std::strerror(error)));
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, const Origin& asked_by) {
  const auto fail = [&](const std::string& why) {
    asked_by.fail(fmt::format("cannot read '{}': {}", path.string(), why));
  };
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) fail(error == std::errc::not_supported ? "not an ordinary file" : error.message());
  if (static_cast<double>(size) > usable_memory_bytes() / 4) fail("too large for this machine's memory");
  std::string bytes(size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file || !file.read(bytes.data(), static_cast<std::streamsize>(size))) fail(std::strerror(errno));
  if (is_gzip(bytes)) return gunzipped(bytes, usable_memory_bytes() / 4, {path.string(), ""});
  return bytes;
}

std::string read_text(const std::filesystem::path& path, const Origin& asked_by) {
  std::string bytes = read_bytes(path, asked_by);
  if (const std::optional<std::string> kind = binary_kind(bytes))
    asked_by.fail(fmt::format("'{}' is {}", path.string(), *kind));
  // Most large files are plain ASCII with Unix line ends.
  unsigned char odd = 0;
  for (const char c : bytes) odd |= static_cast<signed char>(c) <= 0 || c == '\r' ? 1 : 0;
  if (odd == 0) return bytes;
  std::optional<std::string> decoded = converted(bytes, marked_encoding(bytes));
  if (!decoded) decoded = converted(bytes, "WINDOWS-1252");
  const std::string_view start = std::string_view(decoded ? *decoded : bytes).substr(0, 4096);
  const auto controls =
      std::ranges::count_if(start, [](unsigned char c) { return c < '\t' || (c > '\r' && c < ' '); });
  if (controls > 1 + std::ssize(start) / 50 || (decoded ? *decoded : bytes).find('\0') != std::string::npos)
    asked_by.fail(fmt::format("'{}' is a binary file, or a damaged one; expected text", path.string()));
  if (!decoded)
    asked_by.fail(fmt::format("'{}' is not text in a known encoding; save it as UTF-8", path.string()));
  std::string_view rest = *decoded;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] != '\r') {
      text += rest[i];
    } else if (i + 1 == rest.size() || rest[i + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

void check_new_file(const std::filesystem::path& path, const std::filesystem::path& input, bool overwrite) {
  namespace fs = std::filesystem;
  const Origin origin{path.string(), ""};
  std::error_code error;
  if (!fs::is_directory(fs::absolute(path).parent_path(), error)) origin.fail("its folder does not exist");
  if (!fs::exists(path, error)) return;
  if (fs::equivalent(path, input, error)) origin.fail("this is the input itself; choose another name");
  if (!fs::is_regular_file(path, error)) origin.fail("not a file");
  if (!overwrite && !fs::is_empty(path, error)) origin.fail("exists; add --overwrite to replace it");
}

std::filesystem::path partial_name(const std::filesystem::path& path) {
  return path.string() + ".partial";
}

void write_file(const std::filesystem::path& path, std::string_view bytes, Durability durability) {
  const std::filesystem::path partial = partial_name(path);
  int error = write_all(partial, bytes, O_TRUNC, durability);
  if (error == 0 && std::rename(partial.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) {
    unlink(partial.c_str());
    fail_to_write(path, error);
  }
}

void write_file_by(const std::filesystem::path& path,
                   const std::function<bool(const std::filesystem::path&)>& write) {
  const std::filesystem::path partial = partial_name(path);
  errno = 0;
  if (write(partial) && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int error = errno != 0 ? errno : EIO;
  unlink(partial.c_str());
  fail_to_write(path, error);
}

void write_file_together(const std::filesystem::path& path, unsigned rounds,
                         const std::function<std::string(unsigned)>& own_text) {
  const std::filesystem::path partial = partial_name(path);
  if (communicator().leads()) unlink(partial.c_str());
  int error = 0;
  Key written = 0;
  for (unsigned round = 0; round < rounds && error == 0; ++round) {
    const std::string own = own_text(round);
    const Key offset = written + communicator().total_before(own.size());
    error = communicator().most(write_all(partial, own, 0, Durability::survives_kill, offset));
    written += communicator().total<Key>(own.size());
  }
  if (error == 0 && communicator().leads() && std::rename(partial.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) fail_to_write(path, error);
}

GrowingFile::GrowingFile(std::filesystem::path path)
    : path_(std::move(path)), partial_(partial_name(path_)) {}

GrowingFile::~GrowingFile() {
  unlink(partial_.c_str());
}

void GrowingFile::write_text() {
  if (const int error = write_all(partial_, text_, std::exchange(begun_, true) ? O_APPEND : O_TRUNC,
                                  Durability::survives_kill))
    fail_to_write(path_, error);
  text_.clear();
}

std::string& GrowingFile::text() {
  if (text_.size() > 1 << 20) write_text();
  return text_;
}

void GrowingFile::finish() {
  write_text();
  if (std::rename(partial_.c_str(), path_.c_str()) != 0) fail_to_write(path_, errno);
}

void append_to_file(const std::filesystem::path& path, std::string_view bytes) {
  if (const int error = write_all(path, bytes, O_APPEND, Durability::survives_kill))
    fail_to_write(path, error);
}

}  // namespace riprap
