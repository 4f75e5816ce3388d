// The one stream that all of a simulation's work goes through.
#pragma once

#include <set>

#include "kernels/core/fixed_sum.hpp"
#include "kernels/cuda/check.hpp"

namespace riprap::cuda {

struct Grid {
  Index blocks;
  Index threads = team_size;  // one team; see kernels/core/fixed_sum.hpp
  Index shared_bytes = 0;
  bool has_barriers = false;  // across the blocks, which must then all run at once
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

  // A block has only 48 kB of shared memory unless its kernel is allowed more.
  template <class... Parameters>
  void allow_shared(void (*kernel)(Parameters...), Index bytes) {
    allow_shared_bytes(reinterpret_cast<const void*>(kernel), bytes);
  }

  [[nodiscard]] cudaStream_t handle() const { return handle_; }

 private:
  void launch_blocks(const void* kernel, Grid grid, void** arguments) const;
  void allow_shared_bytes(const void* kernel, Index bytes);

  cudaStream_t handle_ = nullptr;
  std::set<const void*> allowed_;
};

}  // namespace riprap::cuda
