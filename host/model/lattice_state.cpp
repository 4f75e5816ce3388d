#include "host/model/lattice_state.hpp"
#include <map>
#include "host/util/joins.hpp"

#include <algorithm>

namespace riprap {

Fragments fragments_of(const std::vector<Bond>& bonds, const std::vector<Index>& holders) {
  Joins joins(holders.size());
  for (const Bond& bond : bonds) joins.join(bond.a, bond.b);
  std::map<Index, Index> first_of_wall;
  for (Index id = 0; id < holders.size(); ++id) {
    if (holders[id] != no_index) joins.join(id, first_of_wall.try_emplace(holders[id], id).first->second);
  }
  std::vector<bool> held(holders.size());
  for (const auto& [wall, id] : first_of_wall) held[joins.first(id)] = true;
  Fragments fragments;
  for (Index id = 0; id < holders.size(); ++id)
    fragments.is_held.push_back(held[fragments.first.emplace_back(joins.first(id))]);
  return fragments;
}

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
