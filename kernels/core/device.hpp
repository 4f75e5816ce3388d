// A place where arrays live and kernels run: the CPU's threads or one GPU.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "kernels/core/portable.hpp"

namespace riprap {

template <int D, class S>
struct SweepProblem;
struct SolveControl;

enum class Backend { cpu, cuda };

class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An array did not fit. The simulation still holds the state from before the step.
class DeviceFull : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  [[nodiscard]] virtual Backend backend() const = 0;
  [[nodiscard]] virtual std::string description() const = 0;
  // True for the tests' stand-in for a GPU, whose timings mean nothing.
  [[nodiscard]] bool is_simulated() const { return description().find("stand-in") != std::string::npos; }
  // How many contacts are interleaved field by field in the solver's storage, for numbers of this size.
  [[nodiscard]] virtual Index block_width(std::size_t number_bytes) const = 0;

  virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory, std::size_t bytes) noexcept = 0;
  // The contents will not be read again, so the memory may serve something else until it is next written.
  virtual void discard(void* /*memory*/, std::size_t /*bytes*/) {}
  virtual void upload(void* to, const void* from, std::size_t bytes) = 0;
  virtual void download(void* to, const void* from, std::size_t bytes) = 0;
  // Returns once all queued work is done.
  virtual void finish() = 0;

  // Stable, by the low `bits` bits of the keys; the input arrays are left in an unspecified state.
  virtual void sort(Key* keys, Index* values, Key* sorted_keys, Index* sorted_values, Index count,
                    int bits) = 0;
  virtual void exclusive_scan(const Index* values, Index* sums, Index count) = 0;

  // Sweeps until `control` says stop. `expected_sweeps` only tells how much work to queue ahead.
  virtual void solve(const SweepProblem<2, double>& problem, SolveControl& control, int expected_sweeps) = 0;
  virtual void solve(const SweepProblem<3, double>& problem, SolveControl& control, int expected_sweeps) = 0;
  virtual void solve(const SweepProblem<2, float>& problem, SolveControl& control, int expected_sweeps) = 0;
  virtual void solve(const SweepProblem<3, float>& problem, SolveControl& control, int expected_sweeps) = 0;
};

}  // namespace riprap
