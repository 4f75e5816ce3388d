// Runs one launch: blocks in a shuffled order, and between barriers their threads in a shuffled order.
// A block that waits for the grid is set aside until all the others do.
#pragma once

#include "tests/gpu/stand_in/ptx.hpp"

namespace riprap::stand_in {

struct Launch {
  const Kernel* kernel;
  std::uint32_t blocks;
  std::uint32_t threads;
  std::size_t dynamic_shared_bytes;
  bool is_cooperative;
  std::vector<std::byte> parameters;
};

void execute(const Launch& launch);

}  // namespace riprap::stand_in
