// What a contact law is given and what it returns. A law sees one contact, and nothing of shapes or storage.
#pragma once

#include <array>
#include "kernels/laws/contact.hpp"

namespace riprap {

// Laws that a scene names count from zero, in the order of kernels/laws/CMakeLists.txt. These have no name.
inline constexpr int sticking_law = -1;
inline constexpr int rebounding_law = -2;
inline constexpr int bond_law = -3;

inline constexpr std::size_t most_law_keys = 6;

// For one pair of materials.
struct LawParameters {
  int law = 0;
  double friction = 0;
  double rolling_friction = 0;
  double restitution = 0;
  double tangential_restitution = 0;
  double stiffness = 0;  // the linear law's K, or Hertz's effective modulus
  double cohesion = 0;
  double cohesion_range = 0;
  double range = 0;             // the widest gap across which cohesion or the law acts
  double own[most_law_keys]{};  // in the order of the law's keys
};

struct LawTable {
  const LawParameters* entries;  // [material_count][material_count]
  Index material_count;

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& between(Index a, Index b) const {
    return entries[a * material_count + b];
  }
};

// The solver enforces  0 <= P  complementary to  Un+ + bias + compliance * P >= 0,
// where P is the impulse that pushes the bodies apart. `pull` is a force that acts whatever P is.
struct NormalRule {
  double bias = 0;
  double compliance = 0;
  double pull = 0;
};

// For a law that also shapes the tangent. While the tangential impulse Pt is within its bound,
// Ut+ + slip_bias + slip_compliance * Pt = 0.
template <int D>
struct Rule {
  NormalRule normal;
  double friction = 0;
  double rolling_friction = 0;
  Spin<D> slip_bias{};
  double slip_compliance = 0;
  double tension_limit = 0;  // how far P may go below zero
  double shear_limit = 0;    // added to the bound of friction
};

// With the pair's friction.
template <int D>
RIPRAP_KERNEL Rule<D> coulomb(const LawParameters& law, const NormalRule& normal) {
  return {normal, law.friction, law.rolling_friction};
}

struct StoredEnergy {
  double normal = 0;
  double tangential = 0;
};

// A key of [contacts.NAME] that one law adds.
struct LawKey {
  enum class Values { positive, not_negative, fraction };

  const char* name;
  Values values = Values::positive;
  double fallback = infinity;  // left so, the key is required
};

// Whether a law takes the key `stiffness`, or its materials' moduli.
enum class Elasticity { none, from_stiffness, from_materials };

// A law derives from this, and overrides what differs. It must add a `name`, and
//   template <int D> static NormalRule rule(const LawParameters&, const Approach<D>&, const double* history)
// which may return a Rule<D> instead. The history of a new contact is zero.
struct Law {
  static constexpr std::array<LawKey, 0> keys{};
  static constexpr int history_size = 0;
  static constexpr Elasticity elasticity = Elasticity::none;
  static constexpr bool takes_restitution = false;
  static constexpr bool is_compliant = true;

  // What is wrong with these values together, or null.
  static const char* fault(const LawParameters& /*law*/) { return nullptr; }
  // The widest gap across which it pulls.
  static double range(const LawParameters& /*law*/) { return 0; }

  // Brings the history to the end of the step.
  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& /*law*/, const Outcome<D>& /*step*/,
                                     double* /*history*/) {}

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& /*law*/, double /*gap*/, double /*radius*/,
                                           const double* /*history*/) {
    return {};
  }

  // All work that is not stored has been booked as a loss. A law may book it otherwise.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& /*law*/, const Outcome<D>& /*step*/,
                                 Account& /*account*/) {}
};

}  // namespace riprap
