#include "host/fclib/reduced.hpp"

#include <map>

#include "host/fclib/factor.hpp"
#include "host/util/errors.hpp"
#include "host/util/joins.hpp"

namespace riprap::fclib {

namespace {

[[noreturn]] void refuse_singular() {
  throw InputError("the matrix M is singular");
}

// M^-1 H and M^-1 f, one block of M at a time: a body, usually.
std::pair<Sparse, Vector> divide_by_mass(const Problem& problem) {
  const Sparse& mass = problem.matrix;
  const Vector diagonal = mass.diagonal();
  if (mass.nonZeros() == mass.rows() && (diagonal.array() != 0).all()) {
    Sparse writes = problem.map;
    for (Eigen::Index k = 0; k < writes.nonZeros(); ++k)
      writes.valuePtr()[k] /= diagonal[writes.innerIndexPtr()[k]];
    return {std::move(writes), problem.load.cwiseQuotient(diagonal)};
  }

  const auto size = static_cast<std::size_t>(mass.rows());
  Joins joins(size);
  for (int j = 0; j < mass.cols(); ++j) {
    for (Sparse::InnerIterator entry(mass, j); entry; ++entry) joins.join(entry.index(), j);
  }
  std::vector<std::vector<int>> blocks(size);
  std::vector<int> place(size);
  for (int i = 0; i < mass.rows(); ++i) {
    place[i] = static_cast<int>(blocks[joins.first(i)].size());
    blocks[joins.first(i)].push_back(i);
  }
  const Sparse by_unknown = problem.map.transpose();
  Triplets written;
  Vector free(mass.rows());
  for (const std::vector<int>& unknowns : blocks) {
    if (unknowns.empty()) continue;
    const auto count = static_cast<Eigen::Index>(unknowns.size());
    Triplets entries;
    std::map<int, std::vector<std::pair<int, double>>> columns;
    for (const int i : unknowns) {
      for (Sparse::InnerIterator entry(mass, i); entry; ++entry)
        entries.emplace_back(place[entry.index()], place[i], entry.value());
      for (Sparse::InnerIterator entry(by_unknown, i); entry; ++entry)
        columns[entry.index()].emplace_back(place[i], entry.value());
    }
    const Factor factor(count, entries);
    free(unknowns) = factor.solve(problem.load(unknowns));
    if (!factor.succeeded() || !free(unknowns).allFinite()) refuse_singular();
    for (const auto& [column, values] : columns) {
      Vector impulse = Vector::Zero(count);
      for (const auto& [row, value] : values) impulse[row] = value;
      const Vector response = factor.solve(impulse);
      for (Eigen::Index k = 0; k < count; ++k) written.emplace_back(unknowns[k], column, response[k]);
    }
  }
  Sparse writes(problem.map.rows(), problem.map.cols());
  writes.setFromTriplets(written.begin(), written.end());
  return {writes, free};
}

}  // namespace

Reduced::Reduced(const Problem& problem)
    : dimension(problem.dimension),
      friction(problem.friction),
      q(problem.offset),
      reads(problem.is_global ? &problem.map : nullptr),
      own_blocks(dimension, q.size()) {
  if (problem.is_global) {
    auto [divided, free] = divide_by_mass(problem);
    writes.swap(divided);
    q += problem.map.transpose() * free;
  } else {
    writes = problem.matrix;
  }
  Vector column = Vector::Zero(reads != nullptr ? writes.rows() : 0);
  for (Eigen::Index j = 0; j < q.size(); ++j) {
    for (Sparse::InnerIterator entry(writes, j); entry && reads != nullptr; ++entry)
      column[entry.index()] = entry.value();
    for (int k = 0; k < dimension; ++k) {
      const Eigen::Index i = j - j % dimension + k;
      own_blocks(k, j) = reads != nullptr ? reads->col(i).dot(column) : writes.coeff(i, j);
    }
    for (Sparse::InnerIterator entry(writes, j); entry && reads != nullptr; ++entry)
      column[entry.index()] = 0;
  }
  q_norm_ = q.norm();
  if (const double sum = own_blocks.cwiseAbs().sum(); sum > 0)
    usual_mobility_ = sum / static_cast<double>(q.size());
}

Vector Reduced::velocities_of(const Vector& written) const {
  return reads != nullptr ? Vector(reads->transpose() * written + q) : Vector(written + q);
}

double Reduced::mobility(Eigen::Index contact) const {
  const double most = own_blocks.middleCols(contact * dimension, dimension).diagonal().maxCoeff();
  return most > 0 ? most : usual_mobility_;
}

Error Reduced::error_of(const Vector& reactions, const Vector& velocities) const {
  double sum = 0;
  for (Eigen::Index c = 0; c < contact_count(); ++c) {
    const double* r = &reactions[c * dimension];
    const double* u = &velocities[c * dimension];
    double trial[3]{};
    for (int k = 0; k < dimension; ++k) trial[k] = r[k] - u[k];
    trial[0] -= friction[c] * (dimension == 2 ? std::abs(u[1]) : std::sqrt(u[1] * u[1] + u[2] * u[2]));
    project(friction[c], dimension, trial);
    for (int k = 0; k < dimension; ++k) sum += (r[k] - trial[k]) * (r[k] - trial[k]);
  }
  if (sum == 0) return {};
  return {std::sqrt(sum) / std::max({q_norm_, reactions.norm(), velocities.norm()}),
          std::sqrt(sum) / q_norm_};
}

double Reduced::delassus_entries() const {
  if (reads == nullptr) return static_cast<double>(writes.nonZeros());
  const auto row_sizes = [](const Sparse& matrix) {
    Vector sizes = Vector::Zero(matrix.rows());
    for (Eigen::Index k = 0; k < matrix.nonZeros(); ++k) ++sizes[matrix.innerIndexPtr()[k]];
    return sizes;
  };
  return std::min(row_sizes(*reads).dot(row_sizes(writes)), static_cast<double>(q.size() * q.size()));
}

const Sparse& Reduced::delassus() {
  if (reads == nullptr) return writes;
  if (!delassus_) delassus_ = reads->transpose() * writes;
  return *delassus_;
}

void project(double friction, int dimension, double* reaction) {
  const double tangential = dimension == 2 ? std::abs(reaction[1])
                                           : std::sqrt(reaction[1] * reaction[1] + reaction[2] * reaction[2]);
  if (reaction[0] >= 0 && tangential <= friction * reaction[0]) return;
  reaction[0] = std::max((reaction[0] + friction * tangential) / (1 + friction * friction), 0.0);
  for (int k = 1; k < dimension; ++k)
    reaction[k] = tangential > 0 ? reaction[k] * (friction * reaction[0] / tangential) : 0;
}

double Search::offer(const Vector& reactions) {
  const Error found = problem.error_of(reactions);
  if (found.value < error.value) {
    best = reactions;
    error = found;
  }
  return found.value;
}

}  // namespace riprap::fclib
