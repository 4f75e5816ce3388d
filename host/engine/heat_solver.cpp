// The step is cut into parts by their error. Each part is Alexander's two implicit stages, which are of
// second order, damp the fastest modes, and lose no heat.
#include "host/engine/heat_solver.hpp"

#include <algorithm>
#include <numbers>

#include "host/util/errors.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

constexpr double stage_lag = 1 - std::numbers::sqrt2 / 2;

}  // namespace

void HeatSolver::share(Buffer<double>& values) const {
  if (!subdomain_) return;
  std::vector<double> own = values.to_host();
  add_shared(subdomain_.get(), own);
  values.assign(own);
}

void HeatSolver::blend(const BlendArrays& kernel) const {
  for_each(device_, problem_->count, kernel);
}

HeatMoments HeatSolver::weigh(const double* values) const {
  return communicator().merged(
      reduce(device_, problem_->count, WeighHeat{problem_->network.nodes, problem_->conductances, values}));
}

double HeatSolver::find_outflows(const double* values, double lag) {
  const double product =
      reduce(device_, problem_->count, FindOutflows{problem_->network, values, lag, outflows_.data()})
          .value[0];
  share(outflows_);
  return communicator().total(product);
}

bool HeatSolver::solve(const double* temperatures, double lag, double* rates) {
  const auto descend = [&](const double* direction, double way) {
    const DescendHeat kernel{problem_->network.nodes,
                             problem_->conductances,
                             temperatures != nullptr ? problem_->powers : nullptr,
                             direction,
                             outflows_.data(),
                             lag,
                             way,
                             rates,
                             residuals_.data(),
                             scaled_residuals_.data()};
    return communicator().total(reduce(device_, problem_->count, kernel).value[0]);
  };
  if (temperatures != nullptr) find_outflows(temperatures, lag);
  double size = descend(nullptr, 0);
  const double goal = (temperatures != nullptr ? 1e-12 : 1e-4) * size;
  double kept = 0;  // of the last direction
  for (int round = 0; size > goal && round < 10'000; ++round) {
    blend({direction_.data(), {{1, scaled_residuals_.data()}, {kept, direction_.data()}}});
    const double before = size;
    size = descend(direction_.data(), before / find_outflows(direction_.data(), lag));
    kept = size / before;
  }
  return size <= goal;
}

double HeatSolver::allowed_error() const {
  const HeatMoments moments = weigh(next_.data());
  const double mean = moments.first / moments.capacity;
  double spread = std::sqrt(std::max(moments.second / moments.capacity - mean * mean, 0.0));
  for (const double held : problem_->held) spread = std::max(spread, std::abs(held - mean));
  // The floor is above what rounding leaves of that root.
  return problem_->tolerance * (spread + 1e-6 * std::abs(mean));
}

double HeatSolver::try_part(const double* temperatures, double length) {
  const double lag = stage_lag * length;
  double* first = first_rates_.data();
  double* second = second_rates_.data();
  if (!solve(temperatures, lag, first)) return infinity;
  blend({next_.data(), {{1, temperatures}, {length - lag, first}}});
  if (!solve(next_.data(), lag, second)) return infinity;
  blend({next_.data(), {{1, next_.data()}, {lag, second}}});

  // What the first stage alone would have missed.
  blend({second, {{lag, second}, {-lag, first}}});
  const double allowed = allowed_error();
  const auto excess = [&] {
    const HeatMoments error = weigh(second);
    return error.second > 0 ? std::sqrt(error.second / error.capacity) / allowed : 0;
  };
  const double plain = excess();
  // That overstates the error of modes which die out within the part.
  return plain > 1 && solve(nullptr, lag, second) ? excess() : plain;
}

const double* HeatSolver::advance(const HeatProblem& problem, double time_step,
                                  Buffer<double>& temperatures) {
  problem_ = &problem;
  for (Buffer<double>* array : {&first_rates_, &second_rates_, &next_, &exposures_, &residuals_,
                                &scaled_residuals_, &direction_, &outflows_})
    array->resize_exactly(problem.count);
  // Parts grow from here, so that no solve has to find slow modes beside fast ones that are still alive.
  double length = 1000 / weigh(temperatures.data()).fastest;
  double so_far = 0;
  for (double left = time_step; left > 0;) {
    length = std::min(length, left);
    const double excess = try_part(temperatures.data(), length);
    if (excess <= 1) {
      const double lag = stage_lag * length;
      blend({exposures_.data(),
             {{std::exchange(so_far, 1), exposures_.data()},
              {length - lag, temperatures.data()},
              {(length - lag) * lag, first_rates_.data()},
              {lag, next_.data()}}});
      temperatures.swap(next_);
      left -= length;
    }
    length *= std::clamp(0.9 / std::sqrt(excess), 0.1, 10.0);
    if (!(length > 1e-30 * time_step)) throw RunError("a temperature is no longer finite");
  }
  return exposures_.data();
}

}  // namespace riprap
