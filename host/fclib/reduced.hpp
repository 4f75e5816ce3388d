// Either form of a problem as  u = reads' (writes r) + q,  and the error that FCLIB's users measure.
#pragma once

#include <optional>

#include "host/fclib/problem.hpp"

namespace riprap::fclib {

// With e = r - project(r - (u_N + mu |u_T|, u_T)).
struct Error {
  double value = 0;   // |e| / max(|q|, |r|, |u|), as in Siconos
  double over_q = 0;  // |e| / |q|
};

class Reduced {
 public:
  // Throws InputError if a global problem's matrix is singular.
  explicit Reduced(const Problem& problem);

  int dimension;
  Vector friction;
  Vector q;
  Sparse writes;               // W, or M^-1 H
  const Sparse* reads;         // H; null for a local problem
  Eigen::MatrixXd own_blocks;  // of W's diagonal, side by side

  [[nodiscard]] Eigen::Index contact_count() const { return friction.size(); }
  [[nodiscard]] Vector velocities_of(const Vector& written) const;
  [[nodiscard]] Error error_of(const Vector& reactions, const Vector& velocities) const;
  [[nodiscard]] Error error_of(const Vector& reactions) const {
    return error_of(reactions, velocities_of(writes * reactions));
  }
  // What a contact's reaction does to its own speed, and never zero.
  [[nodiscard]] double mobility(Eigen::Index contact) const;

  // W is only formed for the methods that factor it, and only if it is not too dense.
  [[nodiscard]] double delassus_entries() const;
  const Sparse& delassus();

 private:
  double q_norm_ = 0;
  double usual_mobility_ = 1;
  std::optional<Sparse> delassus_;
};

// On to the cone of one contact, in place.
void project(double friction, int dimension, double* reaction);

// The best reactions that any method has offered.
struct Search {
  Reduced& problem;
  double tolerance;
  Vector best;
  Error error;

  [[nodiscard]] bool done() const { return error.value <= tolerance; }
  // Returns their error.
  double offer(const Vector& reactions);
};

}  // namespace riprap::fclib
