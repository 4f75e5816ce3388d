// A frictional contact problem as FCLIB states it. Each contact's normal comes first.
#pragma once

#include <Eigen/SparseCore>
#include <filesystem>
#include <string>
#include <vector>

namespace riprap::fclib {

using Vector = Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;
using Triplets = std::vector<Eigen::Triplet<double>>;

// Local: u = matrix r + offset. Global: matrix v = map r + load, and u = map' v + offset.
struct Problem {
  int dimension = 3;
  bool is_global = false;
  Sparse matrix;
  Sparse map;
  Vector load;
  Vector offset;
  Vector friction;
  Vector guess;                    // empty if there is none
  Vector solution;                 // likewise
  std::vector<std::string> notes;  // what was assumed in reading it
};

Problem read_problem(const std::filesystem::path& path);

// The bytes of a file for a global problem whose matrix is diagonal.
std::string problem_file(const Problem& problem, const std::string& title, const std::string& description);

}  // namespace riprap::fclib
