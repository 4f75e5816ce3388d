// Dumont's active-set method: minimises u'Ku/2 - f'u subject to A u <= d, with K positive definite.
//
// K is factored once. The iteration follows only the slacks d - A u, through A K^-1 A'.
#pragma once

#include "host/algebra/sparse.hpp"

namespace riprap::exact {

struct QpAnswer {
  bool is_feasible = true;
  Vector u;
  Vector multipliers;  // K u - f + A' multipliers = 0
  int changes = 0;     // rows added and dropped
};

class ActiveSet {
 public:
  ActiveSet() = default;
  // `rows` is A', a column for each constraint.
  ActiveSet(const Sparse& matrix, const Sparse& rows);

  [[nodiscard]] bool is_definite() const { return factor_.is_definite(); }
  // The rows of `guess` start active.
  QpAnswer solve(const Vector& load, const Vector& limits, const std::vector<Ix>& guess = {});

 private:
  class Search;

  // What a unit multiplier on this row does to every slack.
  const Vector& response(Ix row);

  Cholesky factor_;
  Sparse rows_;  // scaled to about a unit response
  Vector scales_;
  std::vector<Vector> responses_;  // empty until needed
};

}  // namespace riprap::exact
