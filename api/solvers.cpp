#include <fmt/format.h>

#include "host/cli/solve_lcp_file.hpp"
#include "host/fclib/solve.hpp"
#include "riprap/riprap.hpp"

namespace riprap {

namespace {

Eigen::VectorXd checked_vector(const std::vector<double>& values, const char* name, std::size_t size) {
  if (values.size() != size)
    throw InputError(fmt::format("{}: expected {} values, got {}", name, size, values.size()));
  Eigen::VectorXd vector = Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
  if (!vector.allFinite()) throw InputError(fmt::format("{}: expected finite numbers", name));
  return vector;
}

fclib::Sparse checked_matrix(const SparseEntries& entries, const char* name, std::int64_t rows,
                             std::int64_t columns) {
  if (entries.rows.size() != entries.columns.size())
    throw InputError(fmt::format("{}: expected as many rows as columns", name));
  checked_vector(entries.values, name, entries.rows.size());
  fclib::Triplets triplets;
  for (std::size_t k = 0; k < entries.values.size(); ++k) {
    if (entries.rows[k] < 0 || entries.rows[k] >= rows || entries.columns[k] < 0 ||
        entries.columns[k] >= columns)
      throw InputError(fmt::format("{}: entry {} lies outside {} x {}", name, k, rows, columns));
    triplets.emplace_back(static_cast<int>(entries.rows[k]), static_cast<int>(entries.columns[k]),
                          entries.values[k]);
  }
  fclib::Sparse matrix(rows, columns);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

void check_tolerance(double tolerance) {
  if (!(tolerance > 0 && tolerance < 1)) throw InputError("tolerance: expected a number above 0 and below 1");
}

}  // namespace

std::vector<double> solve_lcp(const std::vector<double>& matrix, const std::vector<double>& q,
                              const std::string& method, double tolerance) {
  check_tolerance(tolerance);
  if (method != "lemke" && method != "active-set") throw InputError("method: expected lemke or active-set");
  const exact::Ix n = std::ssize(q);
  if (n < 1 || n > exact::most_lcp_unknowns)
    throw InputError(fmt::format("q: expected 1 to {} values", exact::most_lcp_unknowns));
  const exact::Lcp problem{checked_vector(matrix, "M", q.size() * q.size()).reshaped(n, n).transpose(),
                           checked_vector(q, "q", q.size())};
  const exact::LcpAnswer answer = exact::solve_by(method, problem, {"M", ""});
  exact::checked_error(problem, answer, tolerance);
  return {answer.z.begin(), answer.z.end()};
}

FrictionAnswer solve_friction(const FrictionProblem& problem, double tolerance, double most_seconds,
                              const std::atomic<bool>* stop) {
  check_tolerance(tolerance);
  const std::size_t size = problem.offset.size();
  if (size == 0 || (size != 2 * problem.friction.size() && size != 3 * problem.friction.size()))
    throw InputError("offset: expected 2 or 3 values for each friction coefficient");
  fclib::Problem checked;
  checked.dimension = static_cast<int>(size / problem.friction.size());
  checked.is_global = !problem.load.empty();
  checked.offset = checked_vector(problem.offset, "offset", size);
  checked.friction = checked_vector(problem.friction, "friction", problem.friction.size());
  if ((checked.friction.array() < 0).any()) throw InputError("friction: expected numbers of 0 or more");
  checked.load = checked_vector(problem.load, "load", problem.load.size());
  const std::int64_t unknowns = checked.is_global ? checked.load.size() : checked.offset.size();
  checked.matrix = checked_matrix(problem.matrix, "matrix", unknowns, unknowns);
  checked.map = checked_matrix(problem.map, "map", checked.load.size(), checked.offset.size());
  if (!problem.guess.empty()) checked.guess = checked_vector(problem.guess, "guess", size);
  const fclib::Answer answer = fclib::solve(checked, {tolerance, most_seconds, !problem.guess.empty(), stop});
  if (!(answer.error.value <= tolerance))
    throw RunError(fmt::format("the error is still {:.2g} after {:.3g} s; the problem may have no solution",
                               answer.error.value, answer.seconds));
  return {{answer.reactions.begin(), answer.reactions.end()}, answer.error.value, answer.residual};
}

}  // namespace riprap
