#include "host/fclib/reduced.hpp"

#include <map>

#include "host/fclib/cone.hpp"
#include "host/fclib/factor.hpp"
#include "host/util/errors.hpp"
#include "host/util/joins.hpp"

namespace riprap::fclib {

namespace {

[[noreturn]] void refuse_singular() {
  throw InputError("the matrix M is singular");
}

Vec<3> padded(const double* values, int dimension) {
  return {{values[0], values[1], dimension == 3 ? values[2] : 0}};
}

// M^-1 H and M^-1 f, one block of M at a time: a body, usually.
std::pair<Sparse, Vector> divide_by_mass(const Problem& problem) {
  const Sparse& mass = problem.matrix;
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
      reads(problem.is_global ? &problem.map : nullptr) {
  if (!problem.is_global) {
    writes_ = problem.matrix;
  } else if (Vector diagonal = problem.matrix.diagonal();
             problem.matrix.nonZeros() == diagonal.size() && (diagonal.array() != 0).all()) {
    masses_ = std::move(diagonal);
    q += problem.map.transpose() * problem.load.cwiseQuotient(masses_).eval();
  } else {
    auto [divided, free] = divide_by_mass(problem);
    writes_.emplace().swap(divided);
    q += problem.map.transpose() * free;
  }
  q_norm_ = q.norm();
}

const Sparse& Reduced::writes() const {
  if (writes_) return *writes_;
  Sparse& divided = writes_.emplace(*reads);
  for (Eigen::Index k = 0; k < divided.nonZeros(); ++k)
    divided.valuePtr()[k] /= masses_[divided.innerIndexPtr()[k]];
  return divided;
}

const Eigen::MatrixXd& Reduced::own_blocks() const {
  if (own_blocks_) return *own_blocks_;
  Eigen::MatrixXd& blocks = own_blocks_.emplace(dimension, q.size());
  const Sparse& written = writes();
  Vector column = Vector::Zero(reads != nullptr ? written.rows() : 0);
  for (Eigen::Index j = 0; j < q.size(); ++j) {
    for (Sparse::InnerIterator entry(written, j); entry && reads != nullptr; ++entry)
      column[entry.index()] = entry.value();
    for (int k = 0; k < dimension; ++k) {
      const Eigen::Index i = j - j % dimension + k;
      blocks(k, j) = reads != nullptr ? reads->col(i).dot(column) : written.coeff(i, j);
    }
    for (Sparse::InnerIterator entry(written, j); entry && reads != nullptr; ++entry)
      column[entry.index()] = 0;
  }
  if (const double sum = blocks.cwiseAbs().sum(); sum > 0)
    usual_mobility_ = sum / static_cast<double>(q.size());
  return blocks;
}

Vector Reduced::written_by(const Vector& reactions) const {
  Vector written = (masses_.size() > 0 ? *reads : writes()) * reactions;
  if (masses_.size() > 0) written.array() /= masses_.array();
  return written;
}

Vector Reduced::velocities_of(const Vector& written) const {
  return reads != nullptr ? Vector(reads->transpose() * written + q) : Vector(written + q);
}

double Reduced::mobility(Eigen::Index contact) const {
  const double most = own_blocks().middleCols(contact * dimension, dimension).diagonal().maxCoeff();
  return most > 0 ? most : usual_mobility_;
}

Error Reduced::error_of(const Vector& reactions, const Vector& velocities) const {
  double sum = 0;
  for (Eigen::Index c = 0; c < contact_count(); ++c) {
    sum += squared_miss(friction[c], padded(&reactions[c * dimension], dimension),
                        padded(&velocities[c * dimension], dimension));
  }
  return error_from(sum, std::max(reactions.squaredNorm(), velocities.squaredNorm()));
}

Error Reduced::error_from(double squared_misses, double squared_size) const {
  if (squared_misses == 0) return {};
  return {std::sqrt(squared_misses) / std::max(q_norm_, std::sqrt(squared_size)),
          std::sqrt(squared_misses) / q_norm_};
}

double Reduced::delassus_entries() const {
  if (reads == nullptr) return static_cast<double>(writes().nonZeros());
  const auto row_sizes = [](const Sparse& matrix) {
    Vector sizes = Vector::Zero(matrix.rows());
    for (Eigen::Index k = 0; k < matrix.nonZeros(); ++k) ++sizes[matrix.innerIndexPtr()[k]];
    return sizes;
  };
  return std::min(row_sizes(*reads).dot(row_sizes(writes())), static_cast<double>(q.size() * q.size()));
}

const Sparse& Reduced::delassus() {
  if (reads == nullptr) return writes();
  if (!delassus_) delassus_ = reads->transpose() * writes();
  return *delassus_;
}

void project(double friction, int dimension, double* reaction) {
  const Vec<3> projected = on_cone(friction, padded(reaction, dimension));
  std::copy_n(projected.entries, dimension, reaction);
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
