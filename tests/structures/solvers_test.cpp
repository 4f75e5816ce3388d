#include "host/files/files.hpp"
#include "host/lcp/active_set.hpp"
#include "host/lcp/lcp_file.hpp"
#include "host/lcp/lemke.hpp"
#include "host/util/portable_math.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

using exact::Ix;
using exact::LcpAnswer;
using exact::Matrix;
using exact::Vector;

namespace {

// Small whole numbers, so that ties and dependent rows are common.
Matrix small_numbers(Key seed, Key stream, Ix rows, Ix columns) {
  Matrix values(rows, columns);
  for (Ix k = 0; k < values.size(); ++k) values(k) = std::floor(5 * random_unit(seed, stream, k)) - 2;
  return values;
}

double miss_of(const Matrix& matrix, const Vector& q, const Vector& z) {
  return exact::largest_size(Vector(matrix * z + q).cwiseMin(z));
}

}  // namespace

TEST_CASE("active sets meet the Kuhn-Tucker conditions and agree with Lemke", "[structures]") {
  int infeasible = 0;
  for (Key seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const Ix n = 2 + static_cast<Ix>(seed % 7);
    const Ix m = 1 + static_cast<Ix>(seed % 19);
    const Matrix root = small_numbers(seed, 0, n, n);
    const Matrix k = root.lazyProduct(root.transpose()) + Matrix::Identity(n, n);
    const Matrix rows = small_numbers(seed, 1, n, m);
    const Vector load = 5 * small_numbers(seed, 2, n, 1);
    // Most rows pass through one point; every third problem has no such guarantee of room.
    Vector limits =
        rows.transpose() * Vector(small_numbers(seed, 3, n, 1)) + small_numbers(seed, 4, m, 1).cwiseMax(0);
    if (seed % 3 == 0) limits = small_numbers(seed, 4, m, 1);
    exact::ActiveSet method(k.sparseView(), rows.sparseView());
    const exact::QpAnswer found =
        method.solve(load, limits, exact::where_positive(small_numbers(seed, 5, m, 1)));

    // The same conditions as an LCP, in the positive and negative parts of u and the multipliers.
    Matrix conditions(2 * n + m, 2 * n + m);
    conditions << k, -k, rows, -k, k, -rows, -rows.transpose(), rows.transpose(), Matrix::Zero(m, m);
    Vector q(2 * n + m);
    q << -load, load, limits;
    const LcpAnswer other = exact::Lemke(conditions).solve(q);
    REQUIRE(other.status == (found.is_feasible ? LcpAnswer::Status::solved : LcpAnswer::Status::infeasible));
    infeasible += found.is_feasible ? 0 : 1;
    if (!found.is_feasible) continue;
    CHECK(exact::largest_size(k * found.u - load + rows * found.multipliers) < 1e-9);
    CHECK(exact::largest_size(Vector(limits - rows.transpose() * found.u).cwiseMin(found.multipliers)) <
          1e-9);
    CHECK(exact::largest_size(found.u - other.z.head(n) + other.z.segment(n, n)) < 1e-9);
  }
  CHECK(infeasible > 10);
}

TEST_CASE("Lemke solves singular and skew problems from any basis, in any units", "[structures]") {
  for (Key seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Ix n = 2 + static_cast<Ix>(seed % 23);
    const Matrix root = small_numbers(seed, 0, n, n / 2);
    const Matrix skew = small_numbers(seed, 1, n, n) * static_cast<double>(seed % 2);
    const Matrix matrix = root.lazyProduct(root.transpose()) + skew - skew.transpose();
    const Vector signs = small_numbers(seed, 2, n, 1);
    const Vector q = signs.cwiseMax(0) + matrix * Vector(signs.cwiseMin(0));
    Vector units(n);
    for (Ix i = 0; i < n; ++i) units[i] = std::ldexp(1, static_cast<int>(40 * random_unit(seed, 3, i)) - 20);
    const LcpAnswer found =
        exact::Lemke(units.asDiagonal() * matrix * units.asDiagonal())
            .solve(units.cwiseProduct(q), exact::where_positive(small_numbers(seed, 4, n, 1)));
    REQUIRE(found.status == LcpAnswer::Status::solved);
    CHECK(miss_of(matrix, q, units.cwiseProduct(found.z)) < 1e-9);
  }
}

TEST_CASE("the public LCPs are solved, or said to have no solution found", "[structures][data]") {
  const std::filesystem::path folder = public_file("lcp");
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".dat") continue;
    const std::string name = entry.path().stem();
    CAPTURE(name);
    const exact::Lcp problem = exact::read_lcp(entry.path());
    if (name.ends_with("_block"))
      CHECK(problem.matrix == exact::read_lcp(folder / (name.substr(0, name.size() - 6) + ".dat")).matrix);
    const LcpAnswer found = exact::Lemke(problem.matrix).solve(problem.q);
    if (name == "lcp_CPS_3" || name == "lcp_Pang_isolated_sol_perturbed") {
      CHECK(found.status == LcpAnswer::Status::not_found);
    } else {
      REQUIRE(found.status == LcpAnswer::Status::solved);
      CHECK(miss_of(problem.matrix, problem.q, found.z) < 1e-10 * problem.q.norm());
    }
  }
}

TEST_CASE("solve reads an LCP by columns, and says what is wrong with one", "[structures]") {
  const Scratch scratch;
  const auto solve = [&](const std::string& text, const Words& more = {}) {
    return run_program(
        Words{"solve", scratch.write("p.dat", text), "--out", scratch / "z.csv", "--overwrite"} + more);
  };
  REQUIRE(solve("2 0 2 2 2 2\r\n1 0\r\n+1.0D0 1\r\n-3 -1\r\nA remark").code == 0);
  CHECK(scratch.read("z.csv") == "2\n1\n");
  const std::vector<std::tuple<std::string, int, std::string>> cases{
      {"2 0 2 2 2 2\n1 -1 -1 1\n-1 -1", 3, "no solution exists"},
      {"2 0 2 2 2 2\n1 0\n0,5 1\n-1 -1", 2, "p.dat:3: M: expected a finite number, got '0,5'"},
      {"2 0 2 2 2 2\n1 0 0 1\n-1", 2, "q: expected a finite number, got the end"},
      {"1 0 1 1 1 1\n1 0 0 1\n-1 -1", 2, "q: expected its end"},
      {"2 0 3 2 2 2", 2, "M's rows: expected 2"},
      {"50000 0", 2, "from 1 to 4000"}};
  for (const auto& [text, code, message] : cases) {
    const Exit exit = solve(text);
    CHECK(exit.code == code);
    CHECK_THAT(exit.output, Catch::Contains(message));
  }
  CHECK_THAT(solve("2 0 2 2 2 2 1 0 1 1 -3 -1", {"--method", "active-set"}).output,
             Catch::Contains("needs a symmetric"));
  CHECK(scratch.read("z.csv") == "2\n1\n");
}

}  // namespace riprap::test
