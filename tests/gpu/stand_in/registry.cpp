#include "tests/gpu/stand_in/registry.hpp"

#include <cstring>
#include <optional>

#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::stand_in {

namespace {

struct Entry {
  std::string_view ptx;
  std::string symbol;
  std::optional<Kernel> kernel{};
};

std::map<const void*, Entry>& entries() {
  static std::map<const void*, Entry> all;
  return all;
}

struct FatBinaryWrapper {
  int magic;
  int version;
  const char* data;
};

// Built with --no-compress, the PTX is plain text inside the fat binary.
std::string_view ptx_in(const FatBinaryWrapper& wrapper) {
  constexpr std::size_t header_size = 16;
  std::uint64_t size = 0;
  std::memcpy(&size, wrapper.data + header_size - sizeof(size), sizeof(size));
  const std::string_view contents(wrapper.data + header_size, size);
  const std::size_t start = contents.find(".version ");
  if (start == std::string_view::npos) fault("no plain PTX in a CUDA object; compile it with --no-compress");
  return contents.substr(start, contents.find('\0', start) - start);
}

}  // namespace

const Kernel& kernel_for(const void* stub) {
  const auto found = entries().find(stub);
  if (found == entries().end()) fault("launch of something that is not a kernel");
  std::optional<Kernel>& kernel = found->second.kernel;
  if (!kernel) kernel = parse_kernel(found->second.ptx, found->second.symbol);
  return *kernel;
}

std::vector<std::string> kernels_never_launched() {
  std::vector<std::string> names;
  for (const auto& [stub, entry] : entries()) {
    if (!entry.kernel) names.push_back(demangled(entry.symbol));
  }
  return names;
}

// The names are the runtime's.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  return static_cast<void**>(wrapper);
}

void __cudaRegisterFunction(void** handle, const char* stub, char*, const char* symbol, ...) {
  entries()[stub] = {ptx_in(*reinterpret_cast<const FatBinaryWrapper*>(handle)), symbol};
}

void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}

char __cudaInitModule(void**) {
  return 1;
}

// Only the <<< >>> syntax reaches these, and it returns no status to check.
void __cudaPopCallConfiguration() {
  fault("a kernel was called directly; launch it with cudaLaunchKernel");
}
void __cudaGetKernel() __attribute__((alias("__cudaPopCallConfiguration")));
void __cudaLaunchKernel() __attribute__((alias("__cudaPopCallConfiguration")));
}

}  // namespace riprap::stand_in
