// Host substitutes for CUB's sort and scan, whose own kernels the stand-in does not run. They check their
// arguments as strictly as a kernel's, and share no code with the CPU backend.
#include "kernels/cuda/library_calls.hpp"

#include <algorithm>
#include <numeric>

#include "tests/gpu/stand_in/memory.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::cuda {

namespace {

using stand_in::Use;

template <class T>
T* on_host(const T* array, Index count, Use use, const char* call) {
  return reinterpret_cast<T*>(stand_in::device_memory().checked(array, count * sizeof(T), use, call));
}

// False if the call only asks how much scratch it needs.
bool claim_scratch(void* scratch, std::size_t& scratch_bytes, std::size_t needed, const char* call) {
  if (scratch == nullptr) {
    scratch_bytes = needed;
    return false;
  }
  if (scratch_bytes < needed) stand_in::fault(std::string("too little scratch for ") + call);
  std::fill_n(stand_in::device_memory().checked(scratch, needed, Use::write, call), needed, std::byte{0xa5});
  return true;
}

// As CUB would, about.
cudaError_t count_as(const char* call, int launches, std::uint64_t bytes) {
  stand_in::Counters& counters = stand_in::counters();
  const std::int64_t to_failure =
      stand_in::settings().failing_launch - static_cast<std::int64_t>(counters.launches);
  counters.launches += launches;
  if (to_failure > 0 && to_failure <= launches) return cudaErrorMemoryAllocation;
  counters.kernel_bytes += bytes;
  for (int i = 0; i < launches && stand_in::settings().profile; ++i)
    counters.profile.push_back({call, false, 1, bytes / launches});
  return stand_in::settings().failing_call == call ? cudaErrorUnknown : cudaSuccess;
}

}  // namespace

cudaError_t library_sort(void* scratch, std::size_t& scratch_bytes, const Key* keys, const Index* values,
                         Key* sorted_keys, Index* sorted_values, Index count, int bits, cudaStream_t) {
  const auto turn = stand_in::take_turn();
  constexpr std::size_t item_bytes = sizeof(Key) + sizeof(Index);
  if (!claim_scratch(scratch, scratch_bytes, 1024 + count * item_bytes, __func__)) return cudaSuccess;
  if (keys == sorted_keys || values == sorted_values || bits < 1 || bits > 64)
    stand_in::fault("bad arguments to a sort");
  keys = on_host(keys, count, Use::read, __func__);
  values = on_host(values, count, Use::read, __func__);
  sorted_keys = on_host(sorted_keys, count, Use::write, __func__);
  sorted_values = on_host(sorted_values, count, Use::write, __func__);

  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return keys[a] << (64 - bits) < keys[b] << (64 - bits); });
  for (Index i = 0; i < count; ++i) {
    sorted_keys[i] = keys[order[i]];
    sorted_values[i] = values[order[i]];
  }
  const int passes = (bits + 7) / 8;
  return count_as(__func__, 2 + passes, 2 * item_bytes * count * passes);
}

cudaError_t library_scan(void* scratch, std::size_t& scratch_bytes, const Index* values, Index* sums,
                         Index count, cudaStream_t) {
  const auto turn = stand_in::take_turn();
  if (!claim_scratch(scratch, scratch_bytes, 1024 + count / 256, __func__)) return cudaSuccess;
  values = on_host(values, count, Use::read, __func__);
  sums = on_host(sums, count, Use::write, __func__);
  for (Index i = 0; i < count; ++i) sums[i] = i == 0 ? 0 : sums[i - 1] + values[i - 1];
  return count_as(__func__, 2, 2 * sizeof(Index) * count);
}

}  // namespace riprap::cuda
