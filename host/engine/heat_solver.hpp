// Advances temperatures through one step of any length, on a network whose paths and powers stay as they are.
#pragma once

#include "host/processes/subdomain.hpp"
#include "kernels/core/buffer.hpp"
#include "kernels/motion/conduction.hpp"

namespace riprap {

struct HeatProblem {
  HeatNetwork network;
  Index count;
  const double* powers;
  const double* conductances;
  std::vector<double> held;  // the ports' temperatures
  double tolerance;          // of a part's error, over the spread of the temperatures
};

class HeatSolver {
 public:
  // `subdomain` is null in a run of one process.
  HeatSolver(Device& device, std::shared_ptr<const Subdomain> subdomain)
      : device_(device), subdomain_(std::move(subdomain)) {}

  // Gives the temperatures' integrals over the step.
  const double* advance(const HeatProblem& problem, double time_step, Buffer<double>& temperatures);

  // Each grain on a border gets the sum of all processes' values.
  void share(Buffer<double>& values) const;

 private:
  // Leaves the part's end in `next_`, and gives its error over that allowed.
  double try_part(const double* temperatures, double length);
  // With no temperatures, it smooths `rates` as the part would. False if it does not converge.
  bool solve(const double* temperatures, double lag, double* rates);
  double find_outflows(const double* values, double lag);
  [[nodiscard]] HeatMoments weigh(const double* values) const;
  [[nodiscard]] double allowed_error() const;
  void blend(const BlendArrays& kernel) const;

  Device& device_;
  std::shared_ptr<const Subdomain> subdomain_;
  const HeatProblem* problem_ = nullptr;
  Buffer<double> first_rates_{device_};
  Buffer<double> second_rates_{device_};
  Buffer<double> next_{device_};
  Buffer<double> exposures_{device_};
  Buffer<double> residuals_{device_};
  Buffer<double> scaled_residuals_{device_};
  Buffer<double> direction_{device_};
  Buffer<double> outflows_{device_};
};

}  // namespace riprap
