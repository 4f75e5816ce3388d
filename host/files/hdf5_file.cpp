#include "host/files/hdf5_file.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <utility>

#include "host/files/packed.hpp"
#include "host/util/errors.hpp"

namespace riprap {

namespace {

class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
  if constexpr (std::is_same_v<T, std::uint32_t>) return H5T_NATIVE_UINT32;
  if constexpr (std::is_same_v<T, std::int32_t>) return H5T_NATIVE_INT32;
  return H5T_NATIVE_UINT8;
}

void check_status(std::int64_t status, const std::string& what) {
  if (status < 0 && errno == ENOMEM) throw std::bad_alloc();
  if (status < 0) throw RunError("HDF5 failed to write " + what);
}

void silence_library() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

// H5Fget_file_image leaves a wrong checksum in the superblock, so the library builds the file in our memory.
H5FD_file_image_callbacks_t callbacks_for(std::span<char>& image) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* data) {
    auto& bytes = *static_cast<std::span<char>*>(data);
    // A large block grows with no copy, where a string would be held twice.
    void* grown = std::realloc(bytes.data(), size);
    if (grown != nullptr) bytes = {static_cast<char*>(grown), size};
    return grown;
  };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return 0; };
  callbacks.udata_copy = [](void* data) { return data; };
  callbacks.udata_free = [](void*) { return 0; };
  callbacks.udata = &image;
  return callbacks;
}

}  // namespace

void Hdf5File::skip_clean_up_at_exit() {
  H5dont_atexit();
}

bool hdf5_takes_threads() {
  hbool_t is_safe = false;
  return H5is_library_threadsafe(&is_safe) >= 0 && is_safe;
}

Hdf5File::Hdf5File() {
  silence_library();
  errno = 0;
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(access, 4096, false);
  H5FD_file_image_callbacks_t callbacks = callbacks_for(image_);
  H5Pset_file_image_callbacks(access, &callbacks);
  // The oldest layout whose metadata all has checksums, the index of chunks included.
  H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
  // The library first tries to open the name on disk; this one cannot exist. Two open files cannot share one.
  static std::atomic<std::uint64_t> images{0};
  id_ = H5Fcreate(("/dev/null/image" + std::to_string(++images)).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
  check_status(id_, "a file in memory");
}

Hdf5File::Hdf5File(const std::filesystem::path& path) : path_(path) {
  silence_library();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access, false, true);
  id_ = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  if (id_ >= 0) return;
  std::string start(512, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  const std::optional<std::string> kind = start.starts_with("\x89HDF") ? std::nullopt : binary_kind(start);
  fail(kind ? "this is " + *kind : "not a whole HDF5 file");
}

Hdf5File::~Hdf5File() {
  if (id_ >= 0) H5Fclose(id_);
  std::free(image_.data());
}

void Hdf5File::fail(const std::string& problem) const {
  Origin{path_.string(), ""}.fail(problem);
}

template <class T>
void Hdf5File::write(const std::string& name, const std::vector<T>& values, std::size_t columns) {
  const int rank = columns == 1 ? 1 : 2;
  const std::array<hsize_t, 2> shape{columns > 0 ? values.size() / columns : 0, columns};
  const Handle space(H5Screate_simple(rank, shape.data(), nullptr));
  const Handle links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_obj_track_times(layout, false);
  // Either way the values come under a checksum: small arrays are stored inside the metadata.
  if (values.size() * sizeof(T) <= 4096) {
    if (!values.empty()) H5Pset_layout(layout, H5D_COMPACT);
  } else {
    const std::array<hsize_t, 2> chunk{shape[0] / (shape[0] / 32768 + 1) + 1, columns};
    const std::array<hsize_t, 2> within{std::min(chunk[0], shape[0]), columns};
    H5Pset_chunk(layout, rank, within.data());
    H5Pset_fletcher32(layout);
  }
  const Handle set(H5Dcreate2(id_, name.c_str(), native_type<T>(), space, links, layout, H5P_DEFAULT));
  check_status(set, name);
  if (!values.empty())
    check_status(H5Dwrite(set, native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), name);
}

void Hdf5File::write_text(const std::string& name, const std::string& text) {
  const Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, text.size() + 1);
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle links(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(links, 1);
  const Handle set(H5Dcreate2(id_, name.c_str(), type, space, links, H5P_DEFAULT, H5P_DEFAULT));
  check_status(set, name);
  check_status(H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.c_str()), name);
}

template <class T>
std::vector<T> Hdf5File::read(const std::string& name, const BlockOfRows& block) const {
  if (block.of == 0) return {};
  const Handle set(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  if (set < 0) fail("'" + name + "' is missing or damaged");
  const Handle space(H5Dget_space(set));
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  // Never allocate on the word of a header: the values must really be in the file.
  hsize_t file_size = 0;
  H5Fget_filesize(id_, &file_size);
  constexpr hsize_t best_compression = 1000;
  if (count < 0 ||
      static_cast<hsize_t>(count) / best_compression > std::min(file_size, H5Dget_storage_size(set)) ||
      (count > 0 && H5Dget_storage_size(set) == 0)) {
    fail("'" + name + "' is damaged");
  }
  auto wanted = static_cast<hsize_t>(count);
  if (block.of > 1 && count > 0) {
    std::array<hsize_t, H5S_MAX_RANK> start{};
    std::array<hsize_t, H5S_MAX_RANK> shape{};
    if (H5Sget_simple_extent_dims(space, shape.data(), nullptr) < 1) fail("'" + name + "' is damaged");
    start[0] = shape[0] * block.k / block.of;
    const hsize_t rows = shape[0] * (block.k + 1) / block.of - start[0];
    wanted = wanted / std::exchange(shape[0], rows) * rows;
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr);
  }
  std::vector<T> values(wanted);
  const Handle memory(H5Screate_simple(1, &wanted, nullptr));
  if (wanted > 0 && H5Dread(set, native_type<T>(), block.of > 1 ? hid_t{memory} : H5S_ALL,
                            block.of > 1 ? hid_t{space} : H5S_ALL, H5P_DEFAULT, values.data()) < 0) {
    fail("'" + name + "' is damaged");
  }
  return values;
}

bool Hdf5File::has(const std::string& name) const {
  return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0;
}

std::string_view Hdf5File::finish() {
  check_status(H5Fclose(std::exchange(id_, -1)), "a file in memory");
  return {image_.data(), image_.size()};
}

template void Hdf5File::write(const std::string&, const std::vector<double>&, std::size_t);
template void Hdf5File::write(const std::string&, const std::vector<std::int64_t>&, std::size_t);
template void Hdf5File::write(const std::string&, const std::vector<std::uint32_t>&, std::size_t);
template void Hdf5File::write(const std::string&, const std::vector<std::int32_t>&, std::size_t);
template void Hdf5File::write(const std::string&, const std::vector<char>&, std::size_t);
template void Hdf5File::write(const std::string&, const std::vector<std::uint64_t>&, std::size_t);
template std::vector<std::uint64_t> Hdf5File::read(const std::string&, const BlockOfRows&) const;
template std::vector<double> Hdf5File::read(const std::string&, const BlockOfRows&) const;
template std::vector<std::int64_t> Hdf5File::read(const std::string&, const BlockOfRows&) const;
template std::vector<std::uint32_t> Hdf5File::read(const std::string&, const BlockOfRows&) const;
template std::vector<char> Hdf5File::read(const std::string&, const BlockOfRows&) const;

}  // namespace riprap
