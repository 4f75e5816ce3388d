#include "host/engine/exact_step.hpp"

#include <fmt/format.h>

#include "host/lcp/lemke.hpp"

namespace riprap {

namespace {

using exact::Ix;

// A contact's unknowns are its push and, for sliding and for rolling, an impulse each way and the speed of
// its slip.
class StepLcp {
 public:
  explicit StepLcp(StepProblem& problem) : problem_(problem) {
    for (StepProblem::Contact& contact : problem.contacts) {
      const Ix push = add_impulse(contact.rows[0], 1, contact.rows[0].guess > 0);
      if (contact.friction > 0) add_friction(contact.rows[1], contact.friction, push, contact.rows[0].guess);
      if (contact.rolling_friction > 0)
        add_friction(contact.rows.back(), contact.rolling_friction, push, contact.rows[0].guess);
    }
    if (size_ > exact::most_lcp_unknowns)
      throw RunError(fmt::format("the step has {} unknowns, and the lemke method takes at most {}", size_,
                                 exact::most_lcp_unknowns));
  }

  void solve() {
    const Ix count = std::ssize(problem_.masses);
    const exact::Sparse map = exact::sparse_from(count, size_, map_);
    const exact::Vector mobilities =
        Eigen::Map<const exact::Vector>(problem_.masses.data(), count).cwiseInverse();
    exact::Matrix matrix = exact::projected(exact::diagonal_matrix(mobilities), map);
    for (const auto& entry : cones_) matrix(entry.row(), entry.col()) = entry.value();
    exact::Vector q = exact::Vector::Zero(size_);
    for (const auto& [unknown, row, sign] : impulses_) q[unknown] = row->pull;
    const exact::Vector pulled = mobilities.cwiseProduct(map * q);
    q = map.transpose() * (Eigen::Map<const exact::Vector>(problem_.free_speeds.data(), count) - pulled);
    for (const auto& [unknown, row, sign] : impulses_) q[unknown] += sign * row->offset;

    const exact::LcpAnswer answer = exact::Lemke(std::move(matrix)).solve(q, last_basis_);
    if (answer.status == exact::LcpAnswer::Status::infeasible)
      throw RunError("the step has no solution: the grains cannot make room for the motion imposed on them");
    if (answer.status != exact::LcpAnswer::Status::solved)
      throw RunError(
          "Lemke's method found no solution; the grains may be locked against the motion imposed on them");
    for (const auto& [unknown, row, sign] : impulses_) row->solution += sign * answer.z[unknown];
  }

 private:
  Ix add_impulse(StepProblem::Row& row, double sign, bool was_active) {
    for (const auto& [unknown, value] : row.entries) map_.emplace_back(unknown, size_, sign * value);
    impulses_.emplace_back(size_, &row, sign);
    if (was_active) last_basis_.push_back(size_);
    return size_++;
  }

  void add_friction(StepProblem::Row& row, double coefficient, Ix push, double last_push) {
    const Ix slip = size_ + 2;
    for (const double sign : {1, -1}) {
      const Ix impulse = add_impulse(row, sign, last_push > 0 && sign * row.guess > 0);
      cones_.insert(cones_.end(), {{impulse, slip, 1}, {slip, impulse, -1}});
    }
    cones_.emplace_back(slip, push, coefficient);
    if (last_push > 0 && std::abs(row.guess) > (1 - 1e-9) * coefficient * last_push)
      last_basis_.push_back(slip);
    ++size_;
  }

  StepProblem& problem_;
  Ix size_ = 0;
  exact::Entries map_;
  exact::Entries cones_;
  std::vector<std::tuple<Ix, StepProblem::Row*, double>> impulses_;
  std::vector<Ix> last_basis_;
};

}  // namespace

void solve_exactly(StepProblem& problem) {
  StepLcp(problem).solve();
}

}  // namespace riprap
