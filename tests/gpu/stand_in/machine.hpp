// Runs one launch: blocks in a shuffled order, and between barriers their threads in a shuffled order.
#pragma once

#include "tests/gpu/stand_in/ptx.hpp"

namespace riprap::stand_in {

struct Launch {
  const Kernel* kernel;
  std::uint32_t blocks;
  std::uint32_t threads;
  std::vector<std::byte> parameters;
};

void execute(const Launch& launch, bool in_graph);

}  // namespace riprap::stand_in
