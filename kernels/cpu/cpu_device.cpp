#include "kernels/cpu/cpu_device.hpp"

#include <omp.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "kernels/cpu/sweep_team.hpp"

namespace riprap::cpu {

// Huge pages spare the sweeps most of their address translations.
constexpr std::size_t huge_page = std::size_t{1} << 21U;

std::string name_of(InstructionSet set) {
  if (set == InstructionSet::avx512) return "avx512";
  return set == InstructionSet::avx2 ? "avx2" : "baseline";
}

std::vector<InstructionSet> available_instruction_sets() {
  std::vector<InstructionSet> sets{InstructionSet::baseline};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq")) {
    sets.push_back(InstructionSet::avx512);
  }
#endif
  return sets;
}

int default_thread_count() {
  return omp_get_max_threads();
}

CpuDevice::CpuDevice(const Options& options)
    : options_(options), tuner_(options.threads), team_(std::make_shared<SweepTeam>()) {}

std::string CpuDevice::description() const {
  return (options_.may_use_fewer_threads && options_.threads > 1 ? "up to " : "") +
         std::to_string(options_.threads) + (options_.threads == 1 ? " thread, " : " threads, ") +
         name_of(options_.instructions);
}

Index CpuDevice::block_width(std::size_t number_bytes) const {
  return number_bytes == sizeof(float) ? cpu_block_width<float> : cpu_block_width<double>;
}

int CpuDevice::threads_for(Index items) const {
  return static_cast<int>(
      std::clamp<Index>(items / options_.items_per_thread, 1, static_cast<Index>(tuner_.threads())));
}

// Each thread starts on the part that its cache most likely holds, and then helps the others with theirs.
void CpuDevice::share_out(Index items, Index count, void (*run)(Range, const void*), const void* work) const {
  const int threads = threads_for(items);
  if (threads == 1) return run({0, count}, work);
  const Key pieces_each = std::clamp<Index>(items / options_.items_per_thread / threads, 1, 32);
  struct alignas(cache_line) Progress {
    std::atomic<Key> pieces_taken = 0;
  };
  std::vector<Progress> parts(threads);
  const auto start_of = [&](Key piece) {
    return static_cast<Index>(count * piece / (pieces_each * threads));
  };
  const double start = omp_get_wtime();
  double of_first = 0;
#pragma omp parallel for num_threads(threads) schedule(static)
  for (int own = 0; own < threads; ++own) {
    const double own_start = own == 0 ? omp_get_wtime() : 0;
    // Looking at every other part would cost more than it saves on many cores.
    for (int k = 0; k < (pieces_each > 1 ? std::min(threads, 4) : 1); ++k) {
      const int part = (own + k) % threads;
      for (Key piece = 0; (piece = parts[part].pieces_taken++) < pieces_each;)
        run({start_of(part * pieces_each + piece), start_of(part * pieces_each + piece + 1)}, work);
    }
    if (own == 0) of_first = omp_get_wtime() - own_start;
  }
  // Beyond what one thread would have taken for all.
  tuner_.lose(std::max(omp_get_wtime() - start - threads * of_first, 0.0));
}

void* CpuDevice::allocate(std::size_t bytes) {
  const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : cache_line;
  const std::size_t padded = (bytes + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, padded);
  if (memory == nullptr) {
    throw DeviceFull("out of memory: an array of " + std::to_string(bytes) + " bytes does not fit");
  }
  if (alignment == huge_page) madvise(memory, padded, MADV_HUGEPAGE);
  bytes_held_ += bytes;
  return memory;
}

void CpuDevice::release(void* memory, std::size_t bytes) noexcept {
  bytes_held_ -= bytes;
  std::free(memory);
}

void CpuDevice::discard(void* memory, std::size_t bytes) {
  if (bytes >= huge_page / 2 && bytes_held_ > options_.most_bytes_kept)
    madvise(memory, (bytes + huge_page - 1) / huge_page * huge_page, MADV_DONTNEED);
}

void CpuDevice::upload(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}

void CpuDevice::download(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}

// A plain radix sort. An odd number of passes ends in the output arrays.
void CpuDevice::sort(Key* keys, Index* values, Key* sorted_keys, Index* sorted_values, Index count,
                     int bits) {
  constexpr int widest_digit = 12;
  const int passes = ((bits + widest_digit - 1) / widest_digit) | 1;
  const int digit_bits = (bits + passes - 1) / passes;
  const int parts = threads_for(count / 16);
  const auto start_of = [&](int part) { return static_cast<Index>(Key{count} * part / parts); };
  std::vector<Index> starts;  // [part][digit]
  for (int pass = 0; pass < passes; ++pass) {
    const int shift = std::min(pass * digit_bits, 63);
    const Key digits = Key{1} << std::clamp(bits - pass * digit_bits, 0, digit_bits);
    const auto each_key = [&](const auto& use) {
#pragma omp parallel for num_threads(parts) schedule(static)
      for (int part = 0; part < parts; ++part) {
        Index* own = starts.data() + part * digits;
        for (Index i = start_of(part), end = start_of(part + 1); i < end; ++i)
          use(i, own[(keys[i] >> shift) & (digits - 1)]);
      }
    };
    starts.assign(parts * digits, 0);
    each_key([](Index, Index& tally) { ++tally; });
    Index total = 0;
    for (Key digit = 0; digit < digits; ++digit) {
      for (int part = 0; part < parts; ++part) total += std::exchange(starts[part * digits + digit], total);
    }
    each_key([&](Index i, Index& next) {
      const Index to = next++;
      sorted_keys[to] = keys[i];
      sorted_values[to] = values[i];
    });
    std::swap(keys, sorted_keys);
    std::swap(values, sorted_values);
  }
}

void CpuDevice::exclusive_scan(const Index* values, Index* sums, Index count) {
  Index total = 0;
  for (Index i = 0; i < count; ++i) sums[i] = std::exchange(total, total + values[i]);
}

template <int D, class S>
void CpuDevice::run_sweeps(const SweepProblem<D, S>& problem, SolveControl& control) {
  SweepFunction<D, S> sweep = sweep_baseline<D, S>;
#ifdef __x86_64__
  if (!problem.sequential && options_.instructions == InstructionSet::avx2) sweep = sweep_avx2<D, S>;
  if (!problem.sequential && options_.instructions == InstructionSet::avx512) sweep = sweep_avx512<D, S>;
#endif
  const double start = omp_get_wtime();
  const int sweeps_before = control.sweeps;
  const Index contacts = problem.layout->contact_count +
                         (problem.has_deformable() ? 4 * problem.deformable.layout->contact_count : 0);
  team_->run(sweep, problem, control, problem.sequential ? 1 : threads_for(contacts));
  if (!options_.may_use_fewer_threads) return;
  const double end = omp_get_wtime();
  tuner_.record(end - start, (contacts + 1.0) * (control.sweeps - sweeps_before + 1) * sizeof(S),
                end - last_solved_.value_or(start));
  last_solved_ = end;
}

void CpuDevice::solve(const SweepProblem<2, double>& problem, SolveControl& control, int) {
  run_sweeps(problem, control);
}

void CpuDevice::solve(const SweepProblem<3, double>& problem, SolveControl& control, int) {
  run_sweeps(problem, control);
}

void CpuDevice::solve(const SweepProblem<2, float>& problem, SolveControl& control, int) {
  run_sweeps(problem, control);
}

void CpuDevice::solve(const SweepProblem<3, float>& problem, SolveControl& control, int) {
  run_sweeps(problem, control);
}

}  // namespace riprap::cpu
