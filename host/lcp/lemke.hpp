// Lemke's method for the linear complementarity problem  0 <= z  perp  w = M z + q >= 0.
//
// It ends on a solution or a proof that there is none if M is positive semidefinite, symmetric or not.
#pragma once

#include "host/algebra/sparse.hpp"

namespace riprap::exact {

// The matrix is dense.
inline constexpr Ix most_lcp_unknowns = 4000;

struct LcpAnswer {
  enum class Status { solved, infeasible, not_found };

  Status status = Status::not_found;
  Vector z;
  int pivots = 0;
};

class Lemke {
 public:
  Lemke() = default;
  explicit Lemke(Matrix matrix);

  // An infinite q leaves its unknown out. The pivoting starts with the unknowns of `guess` in the basis, and
  // starts afresh if that leads nowhere.
  [[nodiscard]] LcpAnswer solve(const Vector& q, const std::vector<Ix>& guess = {}) const;

  [[nodiscard]] Matrix matrix() const;

 private:
  Matrix scaled_;  // to a unit diagonal
  Vector scales_;
};

}  // namespace riprap::exact
