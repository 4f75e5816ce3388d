#include "host/measures/tensors.hpp"

#include <Eigen/Eigenvalues>

#include "host/util/series.hpp"

namespace riprap {

template <int D>
Vec<D> principal_values(const Vec<D * D>& tensor) {
  using Matrix = Eigen::Matrix<double, D, D>;
  const Eigen::Map<const Matrix> matrix(tensor.entries);
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeDirect((matrix + matrix.transpose()) / 2, Eigen::EigenvaluesOnly);
  Vec<D> values{};
  for (int i = 0; i < D; ++i) values[i] = solver.eigenvalues()[D - 1 - i];
  return values;
}

template <int D>
double stress_ratio(const Vec<D * D>& stress) {
  const Vec<D> principal = principal_values<D>(stress);
  return principal[D - 1] > 1e-9 * principal[0] ? principal[0] / principal[D - 1] : undefined;
}

template Vec<2> principal_values<2>(const Vec<4>&);
template Vec<3> principal_values<3>(const Vec<9>&);
template double stress_ratio<2>(const Vec<4>&);
template double stress_ratio<3>(const Vec<9>&);

}  // namespace riprap
