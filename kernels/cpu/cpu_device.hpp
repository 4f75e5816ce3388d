// The CPU as a device: OpenMP threads, and the widest vector instructions it has.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/core/device.hpp"
#include "kernels/cpu/thread_tuner.hpp"

namespace riprap::cpu {

enum class InstructionSet { baseline, avx2, avx512 };

std::string name_of(InstructionSet set);
// Those this processor can run, narrowest first.
std::vector<InstructionSet> available_instruction_sets();
int default_thread_count();

struct Options {
  int threads = default_thread_count();
  InstructionSet instructions = available_instruction_sets().back();
  // A thread joins in only for this many items; below it, waiting costs more than the work.
  Index items_per_thread = 768;
  bool may_use_fewer_threads = false;  // when that proves faster
  // Taking pages back costs time, so a sample that is small beside any machine keeps those it discards.
  std::size_t most_bytes_kept = std::size_t{256} << 20U;
  double memory_bytes = infinity;  // that this process may take
};

class SweepTeam;

class CpuDevice : public Device {
 public:
  explicit CpuDevice(const Options& options = {});

  [[nodiscard]] Backend backend() const override { return Backend::cpu; }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] Index block_width(std::size_t number_bytes) const override;

  void* allocate(std::size_t bytes) override;
  void release(void* memory, std::size_t bytes) noexcept override;
  void discard(void* memory, std::size_t bytes) override;
  void upload(void* to, const void* from, std::size_t bytes) override;
  void download(void* to, const void* from, std::size_t bytes) override;
  void finish() override {}

  void sort(Key* keys, Index* values, Key* sorted_keys, Index* sorted_values, Index count, int bits) override;
  void exclusive_scan(const Index* values, Index* sums, Index count) override;
  void solve(const SweepProblem<2, double>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<3, double>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<2, float>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<3, float>& problem, SolveControl& control, int expected_sweeps) override;

  // Calls `run` on ranges that together cover `count`, with as many threads as `items` of work deserve.
  void share_out(Index items, Index count, void (*run)(Range, const void*), const void* work) const;
  [[nodiscard]] int most_threads() const { return options_.threads; }
  [[nodiscard]] double memory_bytes() const { return options_.memory_bytes; }
  [[nodiscard]] InstructionSet instructions() const { return options_.instructions; }
  [[nodiscard]] bool has_avx2() const { return options_.instructions != InstructionSet::baseline; }

 private:
  [[nodiscard]] int threads_for(Index items) const;
  template <int D, class S>
  void run_sweeps(const SweepProblem<D, S>& problem, SolveControl& control);

  Options options_;
  mutable ThreadTuner tuner_;
  std::shared_ptr<SweepTeam> team_;
  std::optional<double> last_solved_;
  std::size_t bytes_held_ = 0;
};

}  // namespace riprap::cpu
