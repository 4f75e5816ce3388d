// A copy, on the host, of what one step's contact solve was given and what it found.
#pragma once

#include "host/engine/cell_drive.hpp"

namespace riprap {

template <int D>
struct SolvedStep {
  std::int64_t number = 0;  // from 1
  std::size_t stage = 0;
  Bodies<D> bodies{};  // its pointers are the device's
  CellStep<D> cell;
  std::vector<Grain<D>> grains;
  std::vector<Wall<D>> walls;
  std::vector<Pair> pairs;
  std::vector<Index> contact_of;  // no_index for a pair left out
  std::vector<ContactForce<D>> last_forces;
  std::vector<ContactForce<D>> forces;
};

}  // namespace riprap
