#include "host/lcp/lemke.hpp"

#include <algorithm>

#include "host/lcp/basis.hpp"
#include "host/util/portable_math.hpp"

namespace riprap::exact {

namespace {

// One run of pivots, from a complementary basis to the next that is feasible, or to a ray.
class Path {
 public:
  Path(const Matrix& matrix, const Vector& q, const std::vector<Ix>& guess)
      : matrix_(matrix), q_(q), basis_(matrix, guess), demand_(-q.minCoeff()), noise_(1e-13 * demand_) {
    for (Ix row = 0; row < q.size(); ++row) first_variables_.push_back(basis_.variable_in(row));
  }

  // `rates` say how fast z0 raises each variable of the first basis.
  LcpAnswer follow(const Vector& rates, Ix most_pivots) {
    LcpAnswer answer;
    if (!basis_.is_regular()) return answer;
    values_ = basis_.solve(q_);
    if (values_.minCoeff() >= -noise_) return checked(answer);

    basis_.cover = Vector::Zero(q_.size());
    for (Ix row = 0; row < q_.size(); ++row)
      basis_.add_column(first_variables_[row], rates[row], basis_.cover);
    // Of equal rows, the last is the lexicographic choice.
    Ix row = 0;
    for (Ix i = 0; i < q_.size(); ++i) row = values_[i] / rates[i] <= values_[row] / rates[row] ? i : row;
    Ix entering = basis_.artificial();
    for (Vector weights = -rates; answer.pivots < most_pivots && basis_.is_regular();) {
      const Ix leaving = basis_.variable_in(row);
      basis_.pivot(row, entering, weights);
      ++answer.pivots;
      values_ = basis_.solve(q_);
      if (leaving == basis_.artificial()) return checked(answer);
      entering = basis_.complement(leaving);
      weights = basis_.solve(basis_.column(entering));
      row = blocking_row(weights);
      if (row >= 0) continue;
      // Rounding can hide that z0 has already reached zero.
      answer = checked(answer);
      if (answer.status != LcpAnswer::Status::solved && ray_proves_infeasible(entering, weights))
        answer.status = LcpAnswer::Status::infeasible;
      break;
    }
    return answer;
  }

 private:
  [[nodiscard]] Vector z_among(const Vector& by_row) const {
    Vector z = Vector::Zero(q_.size());
    for (Ix i = 0; i < z.size(); ++i) {
      if (const Ix row = basis_.row_of(z.size() + i); row >= 0) z[i] = std::max(by_row[row], 0.0);
    }
    return z;
  }

  [[nodiscard]] LcpAnswer checked(LcpAnswer answer) const {
    answer.z = z_among(values_);
    Vector w = q_;
    for (const Ix i : where_positive(answer.z)) w += answer.z[i] * matrix_.col(i);
    // A large z leaves rounding in w, but one that comes of dividing by noise must not pass.
    const double allowed = std::clamp(1e-13 * answer.z.maxCoeff(), 1e-11 * demand_, 1e-7 * demand_);
    if (answer.z.allFinite() && (w.cwiseMin(answer.z).array().abs() <= allowed).all())
      answer.status = LcpAnswer::Status::solved;
    return answer;
  }

  // Farkas: with y >= 0, y'M <= 0 and y'q < 0, no z >= 0 gives w >= 0.
  [[nodiscard]] bool ray_proves_infeasible(Ix entering, const Vector& weights) const {
    Vector y = z_among(-weights);
    if (entering >= y.size()) y[entering - y.size()] = 1;
    double work = 0;
    for (const Ix i : where_positive(y)) work += y[i] * q_[i];
    return work < -1e-9 * demand_ * y.sum() && (matrix_.transpose() * y).maxCoeff() <= 1e-12 * y.sum();
  }

  // The row whose variable first falls to zero as the entering one rises; -1 if none does.
  [[nodiscard]] Ix blocking_row(const Vector& weights) const {
    const double least_pivot = 1e-11 * std::max(largest_size(weights), 1.0);
    double reach = infinity;
    for (Ix i = 0; i < weights.size(); ++i) {
      if (weights[i] > least_pivot)
        reach = std::min(reach, (std::max(values_[i], 0.0) + noise_) / weights[i]);
    }
    std::vector<Ix> ties;
    double best_pivot = 0;
    for (Ix i = 0; i < weights.size() && reach < infinity; ++i) {
      if (!(weights[i] > least_pivot && values_[i] / weights[i] <= reach)) continue;
      if (basis_.variable_in(i) == basis_.artificial()) return i;
      ties.push_back(i);
      best_pivot = std::max(best_pivot, weights[i]);
    }
    std::erase_if(ties, [&](Ix i) { return weights[i] < 1e-6 * best_pivot; });
    break_ties(ties, weights);
    return ties.empty() ? -1 : ties.front();
  }

  // As if q were raised by e, e^2, ... times the columns of the first basis. No basis can then come twice.
  void break_ties(std::vector<Ix>& ties, const Vector& weights) const {
    for (auto first = first_variables_.begin(); first != first_variables_.end() && ties.size() > 1; ++first) {
      if (const Ix row = basis_.row_of(*first); row >= 0) {
        std::erase(ties, row);
        continue;
      }
      const Vector raised = basis_.solve(basis_.column(*first));
      const double slack = 1e-12 * largest_size(raised);
      double least = infinity;
      for (const Ix i : ties) least = std::min(least, (raised[i] + slack) / weights[i]);
      std::erase_if(ties, [&](Ix i) { return raised[i] / weights[i] > least; });
    }
  }

  const Matrix& matrix_;
  const Vector& q_;
  Basis basis_;
  double demand_;
  double noise_;
  std::vector<Ix> first_variables_;
  Vector values_;
};

}  // namespace

Lemke::Lemke(Matrix matrix) : scaled_(std::move(matrix)), scales_(Vector::Zero(scaled_.rows())) {
  // A diagonal entry that is only rounding beside its row and column gives no scale.
  const Vector sizes = scaled_.diagonal().cwiseAbs().cwiseSqrt();

  Vector own = Vector::Zero(sizes.size());
  for (const Ix i : where_positive(sizes)) own[i] = 1 / sizes[i];
  for (Ix i = 0; i < own.size(); ++i) {
    const double beside = scaled_.col(i)
                              .cwiseAbs()
                              .cwiseMax(scaled_.row(i).transpose().cwiseAbs())
                              .cwiseProduct(own)
                              .maxCoeff();
    scales_[i] = sizes[i] > 1e-7 * beside ? own[i] : (beside > 0 ? 1 / beside : 0);
  }
  const double largest = scaled_.size() > 0 ? scaled_.cwiseAbs().maxCoeff() : 0;
  for (double& scale : scales_) scale = scale > 0 ? scale : (largest > 0 ? 1 / std::sqrt(largest) : 1);
  for (Ix j = 0; j < scaled_.cols(); ++j) scaled_.col(j).array() *= scales_[j] * scales_.array();
}

Matrix Lemke::matrix() const {
  Matrix unscaled = scaled_;
  for (Ix j = 0; j < unscaled.cols(); ++j) unscaled.col(j).array() /= scales_[j] * scales_.array();
  return unscaled;
}

LcpAnswer Lemke::solve(const Vector& q, const std::vector<Ix>& guess) const {
  if ((q.array() >= 0).all()) return {LcpAnswer::Status::solved, Vector::Zero(q.size())};
  const Vector scaled_q = q.cwiseProduct(scales_);
  std::vector<Ix> start = guess;
  std::erase_if(start, [&](Ix i) { return q[i] == infinity; });
  LcpAnswer answer;
  Vector rates = Vector::Ones(q.size());
  if (!start.empty()) answer = Path(scaled_, scaled_q, start).follow(rates, std::ssize(start) + 50);
  // Another covering vector takes another path, past the place where rounding or an indefinite matrix ended
  // one.
  for (Key attempt = 0; attempt < 6 && answer.status == LcpAnswer::Status::not_found; ++attempt) {
    for (Ix i = 0; i < q.size() && attempt > 0; ++i) rates[i] = 0.1 + random_unit(0, attempt, i);
    const int earlier = answer.pivots;
    answer = Path(scaled_, scaled_q, {}).follow(rates, 20 * q.size() + 10'000);
    answer.pivots += earlier;
  }
  answer.z = answer.status == LcpAnswer::Status::solved ? Vector(answer.z.cwiseProduct(scales_)) : Vector();
  return answer;
}

}  // namespace riprap::exact
