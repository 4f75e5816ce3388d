// One NVIDIA GPU as a device.
#pragma once

#include <memory>

#include "kernels/core/buffer.hpp"
#include "kernels/cuda/solve_launch.hpp"

namespace riprap::cuda {

class CudaDevice final : public Device {
 public:
  // The GPU must already be the current one.
  CudaDevice(std::string description, Chip chip);

  [[nodiscard]] Backend backend() const override { return Backend::cuda; }
  [[nodiscard]] std::string description() const override { return description_; }
  [[nodiscard]] Index block_width(std::size_t /*number_bytes*/) const override { return cuda_block_width; }

  void* allocate(std::size_t bytes) override;
  void release(void* memory, std::size_t bytes) noexcept override;
  void upload(void* to, const void* from, std::size_t bytes) override;
  void download(void* to, const void* from, std::size_t bytes) override;
  void finish() override;

  void sort(Key* keys, Index* values, Key* sorted_keys, Index* sorted_values, Index count, int bits) override;
  void exclusive_scan(const Index* values, Index* sums, Index count) override;
  void solve(const SweepProblem<2, double>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<3, double>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<2, float>& problem, SolveControl& control, int expected_sweeps) override;
  void solve(const SweepProblem<3, float>& problem, SolveControl& control, int expected_sweeps) override;

  [[nodiscard]] const Stream& stream() const { return stream_; }
  // Valid until the next call.
  void* scratch(std::size_t bytes) { return scratch_.resize(bytes); }

 private:
  struct Unpin {
    void operator()(std::byte* memory) const { report(cudaFreeHost(memory), "free pinned memory"); }
  };

  template <int D, class S>
  void sweep(const SweepProblem<D, S>& problem, SolveControl& control, int expected_sweeps);

  std::string description_;
  Chip chip_;
  std::size_t bytes_held_ = 0;
  std::unique_ptr<std::byte, Unpin> staging_;
  std::size_t staged_ = 0;  // bytes, since the last wait
  Stream stream_;
  Buffer<std::byte> scratch_{*this};
  Buffer<SolveControl> control_{*this};
};

}  // namespace riprap::cuda
