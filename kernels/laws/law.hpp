// What a contact law is given and what it returns. A law sees one contact, and nothing of shapes or storage.
#pragma once

#include <array>
#include "kernels/laws/contact.hpp"

namespace riprap {

// Laws that a scene names count from zero, in the order of kernels/laws/CMakeLists.txt. These have no name.
inline constexpr int sticking_law = -1;
inline constexpr int rebounding_law = -2;
inline constexpr int bond_law = -3;
inline constexpr int cement_law = -4;
inline constexpr int cohesive_zone_law = -5;

inline constexpr std::size_t most_law_keys = 6;

struct CapillaryParameters {
  double tension = 0;  // the force on touching, over the effective radius
  double volume = 0;
  double rupture = 0;  // the gap
};

// Cement or a cohesive zone. A stage makes it between bodies that touch, and it stands in for their law until
// it breaks.
struct JointParameters {
  int law = 0;        // zero for none
  bool sets = false;  // in this step
  double gap = 0;     // across which it is still made
  double depth = 1;
  double strength = 0;
  double shear_strength = 0;
  double stiffness = 0;      // cement's modulus, or a zone's stress over its opening
  double shear_share = 0;    // of that
  double radius = 0;         // cement's, over the smaller grain's
  double final_opening = 0;  // a zone's
};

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
  double twisting_friction = 0;
  double static_friction = 0;  // zero if it is the friction
  double damping = 0;          // the share of the critical damping that gives the restitution
  double shear_share = 0;      // Mindlin's stiffness over Hertz's
  CapillaryParameters capillary{};
  JointParameters joint{};

  // The rigid law, to which nothing but cohesion adds.
  [[nodiscard]] RIPRAP_KERNEL bool is_plain() const {
    return law == 0 && capillary.tension == 0 && static_friction == 0 && joint.law == 0;
  }
  // No contact is looked for between such bodies.
  [[nodiscard]] RIPRAP_KERNEL bool lets_pass() const { return range < 0; }
  [[nodiscard]] RIPRAP_KERNEL bool is_joined(const double* history_row) const {
    return joint.law != 0 && history_row != nullptr && history_row[0] == joint.law + 1;
  }
  // Zero where there is no joint.
  [[nodiscard]] RIPRAP_KERNEL double joint_area(const double* history_row) const {
    return is_joined(history_row) ? history_row[1] : 0;
  }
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
template <class T>
struct NormalRuleOf {
  T bias{};
  T compliance{};
  T pull{};
};
using NormalRule = NormalRuleOf<double>;

// For a law that also shapes the tangent. While the tangential impulse Pt is within its bound,
// Ut+ + slip_bias + slip_compliance * Pt = 0.
template <int D, class T = double>
struct Rule {
  NormalRuleOf<T> normal;
  double friction = 0;
  double rolling_friction = 0;
  Spin<D> slip_bias{};
  double slip_compliance = 0;
  double tension_limit = 0;  // how far P may go below zero
  double shear_limit = 0;    // added to the bound of friction
  double twisting_friction = 0;
  // Likewise for rolling and twist, between rigid bodies.
  Spin<D> roll_bias{};
  double roll_compliance = 0;
  double twist_compliance = 0;
  double roll_limit = 0;
};

// With the pair's friction.
template <int D, class T = double>
RIPRAP_KERNEL Rule<D, T> coulomb(const LawParameters& law, const NormalRuleOf<T>& normal) {
  Rule<D, T> rule{normal, law.friction, law.rolling_friction};
  rule.twisting_friction = law.twisting_friction;
  return rule;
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
enum class Elasticity { none, from_stiffness, from_materials, from_materials_and_depth };

// A law derives from this, and overrides what differs. It must add a `name`, and
//   template <int D> static NormalRule rule(const LawParameters&, const Approach<D>&, const double* history)
// which may return a Rule<D> instead. The history of a new contact is zero.
struct Law {
  static constexpr std::array<LawKey, 0> keys{};
  static constexpr int history_size = 0;
  static constexpr Elasticity elasticity = Elasticity::none;
  static constexpr bool takes_restitution = false;
  static constexpr bool is_compliant = true;
  // True if its Rule sets no limit and leaves rolling alone, so that balls keep their faster rows.
  static constexpr bool suits_round_rows = false;
  // Above zero, the power of the overlap in a spring whose `damping` is to give the restitution.
  static constexpr double damped_power = 0;

  // What is wrong with these values together, or null.
  static const char* fault(const LawParameters& /*law*/) { return nullptr; }
  // The widest gap across which it pulls, or less than zero if the bodies never meet.
  static double range(const LawParameters& /*law*/) { return 0; }

  // Brings the history to the end of the step.
  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& /*law*/, const Outcome<D>& /*step*/,
                                     double* /*history*/) {}

  // Starts the history where a joint has just broken.
  RIPRAP_KERNEL static void take_over(double* /*history*/) {}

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
