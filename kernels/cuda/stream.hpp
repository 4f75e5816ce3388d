// The one stream that all of a simulation's work goes through, and launches recorded from it.
#pragma once

#include <functional>

#include "kernels/core/fixed_sum.hpp"
#include "kernels/cuda/check.hpp"

namespace riprap::cuda {

struct Grid {
  Index blocks;
  Index threads = team_size;  // one team; see kernels/core/fixed_sum.hpp
};

class Stream {
 public:
  Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  template <class... Parameters>
  void launch(void (*kernel)(Parameters...), Grid grid, std::type_identity_t<Parameters>... arguments) const {
    void* addresses[] = {&arguments...};
    launch_blocks(reinterpret_cast<const void*>(kernel), grid, addresses);
  }

  [[nodiscard]] cudaStream_t handle() const { return handle_; }

 private:
  void launch_blocks(const void* kernel, Grid grid, void** arguments) const;

  cudaStream_t handle_ = nullptr;
};

class Graph {
 public:
  Graph(const Stream& stream, const std::function<void()>& launches);
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;
  ~Graph();

  void replay(const Stream& stream) const;

 private:
  cudaGraphExec_t executable_ = nullptr;
};

}  // namespace riprap::cuda
