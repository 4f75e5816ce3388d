#include "host/cli/solve_lcp_file.hpp"

#include <fmt/format.h>

#include "host/lcp/active_set.hpp"
#include "host/util/stopwatch.hpp"

namespace riprap::exact {

namespace {

// The minimum of z'Mz/2 + q'z over z >= 0.
LcpAnswer by_active_sets(const Lcp& problem, const Origin& origin) {
  const Ix n = problem.q.size();
  ActiveSet method(problem.matrix.sparseView(), -selection(std::vector<bool>(n, true)));
  if (!problem.matrix.isApprox(problem.matrix.transpose(), 1e-14) || !method.is_definite())
    origin.fail("--method active-set needs a symmetric positive definite matrix; use lemke");
  const QpAnswer found = method.solve(-problem.q, Vector::Zero(n));
  Vector z = found.u.cwiseMax(0);
  for (const Ix i : where_positive(found.multipliers)) z[i] = 0;
  return {LcpAnswer::Status::solved, z, found.changes};
}

}  // namespace

LcpAnswer solve_by(const std::string& method, const Lcp& problem, const Origin& origin) {
  return method == "active-set" ? by_active_sets(problem, origin) : Lemke(problem.matrix).solve(problem.q);
}

double checked_error(const Lcp& problem, const LcpAnswer& answer, double tolerance) {
  if (answer.status == LcpAnswer::Status::infeasible)
    throw RunError("no solution exists: the problem is infeasible, since no z >= 0 gives M z + q >= 0");
  if (answer.status == LcpAnswer::Status::not_found)
    throw RunError(
        "no solution found. Lemke's method is sure to find one only if M is positive semidefinite");
  const double miss = (problem.matrix * answer.z + problem.q).cwiseMin(answer.z).norm();
  const double error = miss > 0 ? miss / problem.q.norm() : 0;
  if (!(error <= tolerance))
    throw RunError(fmt::format("rounding leaves an error of {:.2g}. Raise the tolerance", error));
  return error;
}

std::vector<double> solve_lcp_file(const SolveOptions& options, std::FILE* out) {
  const Origin origin{options.problem, ""};
  const Lcp problem = read_lcp(options.problem);
  if (options.from_guess) origin.fail("--guess: the file holds none");
  const Stopwatch stopwatch;
  const LcpAnswer answer = solve_by(options.method, problem, origin);
  fmt::print(out, "LCP of {} unknowns\npivots {}\nseconds {:.3e}\n", problem.q.size(), answer.pivots,
             stopwatch.seconds());
  fmt::print(out, "error {:.3e}\n", checked_error(problem, answer, options.tolerance));
  return {answer.z.begin(), answer.z.end()};
}

}  // namespace riprap::exact
