#include "host/model/lattice_state.hpp"

#include <algorithm>

namespace riprap {

void keep_bonds(const std::vector<Index>& kept, std::vector<Bond>& bonds,
                std::vector<CornerSpring>& corners) {
  std::vector<Index> numbers(bonds.size());
  Index count = 0;
  for (std::size_t b = 0; b < bonds.size(); ++b) {
    numbers[b] = count;
    if (kept[b] != 0) bonds[count++] = bonds[b];
  }
  bonds.resize(count);
  std::erase_if(corners, [&](const CornerSpring& corner) {
    return std::any_of(corner.arms, corner.arms + 2,
                       [&](Index arm) { return arm != no_index && kept[arm] == 0; });
  });
  for (CornerSpring& corner : corners) {
    for (Index& arm : corner.arms) arm = arm == no_index ? arm : numbers[arm];
  }
}

}  // namespace riprap
