// Either form of a problem as  u = reads' (writes r) + q,  and the error that FCLIB's users measure.
#pragma once

#include <optional>

#include "host/fclib/problem.hpp"

namespace riprap::fclib {

// With e the contacts' misses, as in cone.hpp.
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
  const Sparse* reads;  // H; null for a local problem

  // Made on first use, since the sweeps over rigid bodies need neither.
  [[nodiscard]] const Sparse& writes() const;               // W, or M^-1 H
  [[nodiscard]] const Eigen::MatrixXd& own_blocks() const;  // of W's diagonal, side by side

  [[nodiscard]] Eigen::Index contact_count() const { return friction.size(); }
  [[nodiscard]] Vector written_by(const Vector& reactions) const;
  [[nodiscard]] Vector velocities_of(const Vector& written) const;
  [[nodiscard]] Error error_of(const Vector& reactions, const Vector& velocities) const;
  [[nodiscard]] Error error_of(const Vector& reactions) const {
    return error_of(reactions, velocities_of(written_by(reactions)));
  }
  // `squared_size` is the larger of the reactions' and the velocities'.
  [[nodiscard]] Error error_from(double squared_misses, double squared_size) const;
  // What a contact's reaction does to its own speed, and never zero.
  [[nodiscard]] double mobility(Eigen::Index contact) const;

  // W is only formed for the methods that factor it, and only if it is not too dense.
  [[nodiscard]] double delassus_entries() const;
  const Sparse& delassus();

 private:
  double q_norm_ = 0;
  Vector masses_;  // empty unless M is diagonal
  mutable std::optional<Sparse> writes_;
  mutable std::optional<Eigen::MatrixXd> own_blocks_;
  mutable double usual_mobility_ = 1;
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
