// The laws of this build, for code that is not compiled with them.
#pragma once

#include <span>
#include <vector>
#include "kernels/laws/law.hpp"

namespace riprap {

struct LawEntry {
  const char* name;
  std::span<const LawKey> keys;
  Index history_size;
  Elasticity elasticity;
  bool takes_restitution;
  bool is_compliant;
  bool shapes_tangent;
  bool suits_round_rows;
  double damped_power;
  const char* (*fault)(const LawParameters&);
  double (*range)(const LawParameters&);
  StoredEnergy (*energy)(const LawParameters&, double gap, double radius, const double* history_row);
};

// Those that a scene can name.
const std::vector<LawEntry>& named_laws();

// Also for the laws without a name.
const LawEntry& law_entry(int law);

}  // namespace riprap
