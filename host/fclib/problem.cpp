#include "host/fclib/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/files/hdf5_file.hpp"
#include "host/util/errors.hpp"

namespace riprap::fclib {

namespace {

// FCLIB's `nz`; any other value counts triplets.
constexpr std::int64_t by_columns = -1;
constexpr std::int64_t by_rows = -2;

std::int64_t read_integer(const Hdf5File& file, const std::string& name) {
  const std::vector<std::int64_t> values = file.read<std::int64_t>(name);
  if (values.size() != 1) file.fail(fmt::format("'{}': expected one integer", name));
  return values[0];
}

// A negative size accepts any.
Vector read_vector(const Hdf5File& file, const std::string& name, Eigen::Index size) {
  const std::vector<double> values = file.read<double>(name);
  Vector vector = Eigen::Map<const Vector>(values.data(), static_cast<Eigen::Index>(values.size()));
  if (size >= 0 && vector.size() != size)
    file.fail(fmt::format("'{}': expected {} values, got {}", name, size, vector.size()));
  if (!vector.allFinite()) file.fail(fmt::format("'{}': expected finite numbers", name));
  return vector;
}

// The sizes are those of vectors already read, so nothing is allocated on the word of a header.
Sparse read_matrix(const Hdf5File& file, const std::string& name, std::int64_t rows, std::int64_t columns,
                   std::vector<std::string>& notes) {
  const auto fail = [&](const std::string& problem) { file.fail(fmt::format("'{}': {}", name, problem)); };
  const std::pair found{read_integer(file, name + "/m"), read_integer(file, name + "/n")};
  if (found != std::pair{rows, columns})
    fail(fmt::format("expected {} x {}, got {} x {}", rows, columns, found.first, found.second));
  const std::int64_t storage = read_integer(file, name + "/nz");
  if (storage < by_rows) fail("expected an nz of -1, -2 or a count of triplets");
  std::vector<std::int64_t> p = file.read<std::int64_t>(name + "/p");
  std::vector<std::int64_t> i = file.read<std::int64_t>(name + "/i");
  const std::vector<double> x = file.read<double>(name + "/x");
  // FCLIB's header puts the rows of triplets in `p`. CSparse, and so most files, put them in `i`.
  const auto fits = [&](const std::vector<std::int64_t>& places, std::int64_t size) {
    return std::all_of(places.begin(),
                       places.begin() + std::clamp<std::int64_t>(storage, 0, std::ssize(places)),
                       [&](std::int64_t place) { return place < size; });
  };
  const bool rows_fit_i = fits(i, rows) && fits(p, columns);
  const bool rows_fit_p = fits(p, rows) && fits(i, columns);
  if (rows_fit_p && !rows_fit_i) std::swap(p, i);

  Triplets entries;
  const auto add = [&](std::int64_t outer, std::int64_t place) {
    const auto k = static_cast<std::size_t>(place);
    if (k >= std::min(i.size(), x.size())) fail("its arrays are too short");
    const auto [row, column] = storage == by_rows ? std::pair{outer, i[k]} : std::pair{i[k], outer};
    if (row < 0 || row >= rows || column < 0 || column >= columns)
      fail(fmt::format("entry {} lies outside the matrix", k));
    if (!std::isfinite(x[k])) fail("expected finite numbers");
    if (x[k] != 0) entries.emplace_back(static_cast<int>(row), static_cast<int>(column), x[k]);
  };
  const auto outer_count =
      static_cast<std::size_t>(storage >= 0 ? storage : (storage == by_rows ? rows : columns));
  if (p.size() < outer_count + (storage < 0 ? 1 : 0)) fail("its arrays are too short");
  for (std::size_t outer = 0; outer < outer_count; ++outer) {
    if (storage >= 0) {
      add(p[outer], static_cast<std::int64_t>(outer));
      continue;
    }
    if (p[outer + 1] < p[outer]) fail("expected pointers that do not decrease");
    for (std::int64_t k = p[outer]; k < p[outer + 1]; ++k) add(static_cast<std::int64_t>(outer), k);
  }
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (storage > 0 && rows_fit_i && rows_fit_p &&
      (rows != columns || (matrix - Sparse(matrix.transpose())).norm() > 1e-12 * matrix.norm()))
    notes.push_back(fmt::format(
        "'{}': its triplets fit either way round, and it matters. The rows are taken from `i`, as CSparse "
        "and Siconos have them; fclib.h names `p`",
        name));
  return matrix;
}

void write_integer(Hdf5File& file, const std::string& name, Eigen::Index value) {
  file.write(name, std::vector{static_cast<std::int32_t>(value)});
}

void write_vector(Hdf5File& file, const std::string& name, const Vector& vector) {
  file.write(name, std::vector<double>(vector.begin(), vector.end()));
}

void write_matrix(Hdf5File& file, const std::string& name, const Sparse& matrix) {
  write_integer(file, name + "/m", matrix.rows());
  write_integer(file, name + "/n", matrix.cols());
  write_integer(file, name + "/nz", by_columns);
  write_integer(file, name + "/nzmax", matrix.nonZeros());
  file.write(name + "/p",
             std::vector<std::int32_t>(matrix.outerIndexPtr(), matrix.outerIndexPtr() + matrix.cols() + 1));
  file.write(name + "/i",
             std::vector<std::int32_t>(matrix.innerIndexPtr(), matrix.innerIndexPtr() + matrix.nonZeros()));
  file.write(name + "/x", std::vector<double>(matrix.valuePtr(), matrix.valuePtr() + matrix.nonZeros()));
}

void write_reactions(Hdf5File& file, const std::string& group, const Problem& problem,
                     const Vector& reactions) {
  const Vector velocities = (problem.map * reactions + problem.load).cwiseQuotient(problem.matrix.diagonal());
  write_vector(file, group + "/r", reactions);
  write_vector(file, group + "/v", velocities);
  write_vector(file, group + "/u", problem.map.transpose() * velocities + problem.offset);
}

}  // namespace

Problem read_problem(const std::filesystem::path& path) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error))
    Origin{path.string(), ""}.fail("no such file");
  const Hdf5File file(path);
  Problem problem;
  problem.is_global = !file.has("fclib_local");
  if (problem.is_global && !file.has("fclib_global")) {
    file.fail(file.has("fclib_global_rolling")
                  ? "a problem with rolling friction, which `solve` does not take"
                  : "not an FCLIB problem: expected a group fclib_local or fclib_global");
  }
  const std::string at = problem.is_global ? "fclib_global/" : "fclib_local/";
  if (file.has(at + (problem.is_global ? "G" : "V")))
    file.fail("a problem with equality constraints, which `solve` does not take");
  const std::int64_t dimension = read_integer(file, at + "spacedim");
  if (dimension != 2 && dimension != 3)
    file.fail(fmt::format("'{}spacedim': expected 2 or 3, got {}", at, dimension));
  problem.dimension = static_cast<int>(dimension);
  problem.friction = read_vector(file, at + "vectors/mu", -1);
  if ((problem.friction.array() < 0).any())
    file.fail(fmt::format("'{}vectors/mu': expected numbers of 0 or more", at));
  const Eigen::Index size = dimension * problem.friction.size();
  problem.offset = read_vector(file, at + (problem.is_global ? "vectors/w" : "vectors/q"), size);
  if (problem.is_global) {
    problem.load = read_vector(file, at + "vectors/f", -1);
    problem.matrix = read_matrix(file, at + "M", problem.load.size(), problem.load.size(), problem.notes);
    problem.map = read_matrix(file, at + "H", problem.load.size(), size, problem.notes);
  } else {
    problem.matrix = read_matrix(file, at + "W", size, size, problem.notes);
  }
  if (file.has("guesses/1/r")) problem.guess = read_vector(file, "guesses/1/r", size);
  return problem;
}

std::string problem_file(const Problem& problem, const std::string& title, const std::string& description) {
  Hdf5File file;
  write_integer(file, "fclib_global/spacedim", problem.dimension);
  write_matrix(file, "fclib_global/M", problem.matrix);
  write_matrix(file, "fclib_global/H", problem.map);
  write_vector(file, "fclib_global/vectors/f", problem.load);
  write_vector(file, "fclib_global/vectors/w", problem.offset);
  write_vector(file, "fclib_global/vectors/mu", problem.friction);
  file.write_text("fclib_global/info/title", title);
  file.write_text("fclib_global/info/description", description);
  file.write_text("fclib_global/info/math_info", "M is diagonal. The reactions are impulses.");
  write_integer(file, "guesses/number_of_guesses", 1);
  write_reactions(file, "guesses/1", problem, problem.guess);
  write_reactions(file, "solution", problem, problem.solution);
  return std::string(file.finish());
}

}  // namespace riprap::fclib
