#include <Eigen/LU>

#include "host/fclib/methods.hpp"
#include "host/fclib/one_contact.hpp"
#include "kernels/solver/control.hpp"

namespace riprap::fclib {

namespace {

// A matrix with each contact's columns side by side.
template <int D>
struct ContactColumns {
  struct Entry {
    Vec<D> values;
    int row;
  };

  std::vector<Entry> entries;
  std::vector<std::size_t> starts{0};

  explicit ContactColumns(const Sparse* matrix) {
    if (matrix == nullptr) return;
    entries.reserve(static_cast<std::size_t>(matrix->nonZeros()) / 2);
    std::vector<std::size_t> ends(static_cast<std::size_t>(matrix->rows()));
    for (int j = 0; j < matrix->cols(); ++j) {
      for (Sparse::InnerIterator entry(*matrix, j); entry; ++entry) {
        std::size_t& end = ends[static_cast<std::size_t>(entry.index())];
        if (end <= starts.back()) {
          entries.push_back({{}, entry.index()});
          end = entries.size();
        }
        entries[end - 1].values[j % D] = entry.value();
      }
      if (j % D == D - 1) starts.push_back(entries.size());
    }
  }
};

template <int D>
class GaussSeidel final : public Method {
 public:
  explicit GaussSeidel(const Search& search)
      : reads_(search.problem.reads), writes_(&search.problem.writes()) {
    const Reduced& problem = search.problem;
    using Block = Eigen::Matrix<double, D, D, Eigen::RowMajor>;
    contacts_.reserve(static_cast<std::size_t>(problem.contact_count()));
    for (Eigen::Index c = 0; c < problem.contact_count(); ++c) {
      Vec<D * D> mobility{};
      Vec<D * D> inverse{};
      Block block = problem.own_blocks().middleCols<D>(c * D);
      // A direction that nothing can move would make the block singular. This shifts no solution.
      block.diagonal().array() += 1e-10 * problem.mobility(c);
      Eigen::Map<Block>(mobility.entries) = block;
      Eigen::Map<Block>(inverse.entries) = block.inverse();
      contacts_.emplace_back(mobility, inverse, problem.friction[c]);
    }
  }

  int run(Search& search, int most_iterations) override {
    const Reduced& problem = search.problem;
    if (!(search.error.value >= own_best_)) start_from(problem, search.best);
    int sweeps = 0;
    for (double least = search.error.value; sweeps < most_iterations && !search.done();) {
      control_.after_sweep({sweep(problem)}, false);
      ++sweeps;
      // Measuring the error costs a fair part of a sweep.
      if (control_.sweeps < 4 || control_.sweeps % 4 == 0) {
        const double error = problem.error_of(reactions_, problem.velocities_of(written_)).value;
        if (error <= search.tolerance || error < least / 4 ||
            (sweeps + 4 > most_iterations && error < least)) {
          least = error;
          // Momentum lets rounding build up in what was written.
          if (search.offer(reactions_) > 1.5 * error) start_from(problem, reactions_);
        }
        if (!std::isfinite(error)) start_from(problem, search.best);
      }
      for (const auto& [now, last] :
           {std::tie(reactions_, last_reactions_), std::tie(written_, last_written_)}) {
        last = now + control_.momentum * (now - last);
        now.swap(last);
      }
    }
    own_best_ = search.error.value;
    return sweeps;
  }

 private:
  void start_from(const Reduced& problem, const Vector& reactions) {
    last_reactions_ = reactions_ = reactions;
    last_written_ = written_ = problem.written_by(reactions_);
    control_ = {};
    control_.max_sweeps = std::numeric_limits<int>::max();
    control_.accelerate = 1;
  }

  ErrorSums sweep(const Reduced& problem) {
    ErrorSums sums;
    double* written = written_.data();
    for (std::size_t c = 0; c < contacts_.size(); ++c) {
      double* reaction = reactions_.data() + c * D;
      Vec<D> old{};
      Vec<D> velocity{};
      for (int k = 0; k < D; ++k) {
        old[k] = reaction[k];
        velocity[k] = problem.q.data()[c * D + k] + (problem.reads == nullptr ? written[c * D + k] : 0);
      }
      if (problem.reads != nullptr) {
        for (std::size_t k = reads_.starts[c]; k < reads_.starts[c + 1]; ++k)
          velocity += written[reads_.entries[k].row] * reads_.entries[k].values;
      }
      const Vec<D> next = contacts_[c].solve(velocity - times<D>(contacts_[c].mobility(), old), old);
      const Vec<D> change = next - old;
      sums.merge(
          {contacts_[c].mobility()[0] * dot(change, change), contacts_[c].mobility()[0] * next[0] * next[0]});
      if (dot(change, change) == 0) continue;
      std::copy_n(next.entries, D, reaction);
      for (std::size_t k = writes_.starts[c]; k < writes_.starts[c + 1]; ++k)
        written[writes_.entries[k].row] += dot(writes_.entries[k].values, change);
    }
    return sums;
  }

  ContactColumns<D> reads_;
  ContactColumns<D> writes_;
  std::vector<OneContact<D>> contacts_;
  SolveControl control_;
  double own_best_ = std::numeric_limits<double>::quiet_NaN();
  Vector reactions_;
  Vector last_reactions_;
  Vector written_;
  Vector last_written_;
};

}  // namespace

std::unique_ptr<Method> gauss_seidel(const Search& search) {
  if (search.problem.dimension == 2) return std::make_unique<GaussSeidel<2>>(search);
  return std::make_unique<GaussSeidel<3>>(search);
}

}  // namespace riprap::fclib
