#include "host/fclib/solve.hpp"

#include "host/fclib/methods.hpp"
#include "host/util/stopwatch.hpp"
#include "kernels/core/portable.hpp"

namespace riprap::fclib {

namespace {

// Past this, only the sweeps run.
constexpr double most_delassus_entries = 3e7;

struct Turn {
  std::unique_ptr<Method> method;
  int spell = 0;  // iterations at first
  int rest = 0;
  int next_round = 0;
};

// FCLIB's error subtracts velocities from reactions. Here each velocity is first divided by its mobility.
double unit_free_residual(const Reduced& problem, const Vector& reactions) {
  const int d = problem.dimension;
  const Vector velocities = problem.velocities_of(problem.written_by(reactions));
  double change = 0;
  double size = 0;
  for (Eigen::Index c = 0; c < problem.contact_count(); ++c) {
    const double mobility = problem.mobility(c);
    Vector trial = reactions.segment(c * d, d) - velocities.segment(c * d, d) / mobility;
    trial[0] -= problem.friction[c] * velocities.segment(c * d + 1, d - 1).norm() / mobility;
    project(problem.friction[c], d, trial.data());
    change += mobility * (reactions.segment(c * d, d) - trial).squaredNorm();
    size += std::max(mobility * reactions.segment(c * d, d).squaredNorm(),
                     std::pow(std::min(problem.q[c * d], 0.0), 2) / mobility);
  }
  return change > 0 ? std::sqrt(change / size) : 0;
}

}  // namespace

Answer solve(const Problem& problem, const Settings& settings) {
  const Stopwatch stopwatch;
  Reduced reduced(problem);
  Search search{
      reduced, settings.tolerance, settings.from_guess ? problem.guess : Vector::Zero(reduced.q.size()), {}};
  search.error = reduced.error_of(search.best);
  Answer answer;
  const auto goes_on = [&] {
    return !search.done() && stopwatch.seconds() < settings.most_seconds &&
           (settings.interrupt == nullptr || !settings.interrupt->load());
  };
  // Smaller problems gain less than it costs to set these up.
  if (const std::unique_ptr<Method> rigid =
          goes_on() && reduced.contact_count() >= 500 ? rigid_sweeps(problem, reduced) : nullptr) {
    for (double before = infinity; goes_on() && 1.5 * search.error.value < before;) {
      before = search.error.value;
      answer.iterations[0] += rigid->run(search, 2000);
    }
  }
  std::array<Turn, 3> turns;
  if (!search.done()) {
    // Some ten of Newton's steps cost about as many sweeps as there are contacts.
    const auto sweeps = static_cast<int>(std::clamp<Eigen::Index>(reduced.contact_count(), 20, 1000));
    turns = {Turn{gauss_seidel(search), sweeps}, Turn{newton(), 10}, Turn{admm(), 100}};
  }
  for (int round = 0; goes_on(); ++round) {
    for (std::size_t m = 0; m < turns.size() && goes_on(); ++m) {
      Turn& turn = turns[m];
      if (round < turn.next_round || (m > 0 && reduced.delassus_entries() > most_delassus_entries)) continue;
      // A method goes on for as long as it gains fast, and sits out more rounds each time that it gains
      // nothing.
      const double start = search.error.value;
      for (double before = infinity; goes_on() && 3 * search.error.value < before;) {
        before = search.error.value;
        answer.iterations[m] += turn.method->run(search, turn.spell << std::min(round, 3));
      }
      turn.rest = search.error.value < 0.95 * start ? 0 : std::min(2 * turn.rest + 1, 15);
      turn.next_round = round + 1 + turn.rest;
    }
  }
  answer.seconds = stopwatch.seconds();
  answer.reactions = search.best;
  answer.error = search.error;
  answer.residual = unit_free_residual(reduced, search.best);
  return answer;
}

}  // namespace riprap::fclib
