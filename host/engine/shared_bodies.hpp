// Solves one process's contacts together with the others'. The grains on its borders, and the loaded walls,
// are split among the processes that push them, and averaged after every sweep like any hub.
#pragma once

#include "host/engine/schedule.hpp"
#include "kernels/solver/shared.hpp"

namespace riprap {

template <int D>
class SharedBodies {
 public:
  explicit SharedBodies(Device& device) : device_(device) {}

  // `ids` are those of the grains as they are stored.
  void set_subdomain(std::shared_ptr<const Subdomain> part, const std::vector<Index>& ids);
  // After that, and for each stage.
  void mark(const Stage& stage, Schedule& schedule);
  // After each schedule, and before the slots are filled.
  void count_shares(Schedule& schedule);
  // As Device::solve.
  void solve(const SweepProblem<D>& problem, SolveControl& control);

  [[nodiscard]] const std::shared_ptr<const Subdomain>& subdomain() const { return subdomain_; }
  void set_bands(std::vector<Index> bands);
  [[nodiscard]] Index whole_id(Index id) const { return id == no_index ? id : subdomain_->ids[id]; }

 private:
  SweepSums run_part(const SweepProblem<D>& problem, SolveControl control, SweepPart part);
  // Gives the sums over all processes.
  SweepSums start_exchange(const SweepProblem<D>& problem, const SweepSums& own);
  void finish_exchange(const SweepProblem<D>& problem, double momentum);

  Device& device_;
  std::shared_ptr<const Subdomain> subdomain_;
  std::vector<Neighbour> neighbours_;  // naming places in `grains_`
  std::vector<Index> grains_;          // as stored. In the arrays below, the loaded walls follow them
  Buffer<Index> bodies_{device_};
  Buffer<Hub> hubs_{device_};
  Buffer<Index> totals_{device_};
  Buffer<ShareSum<D>> device_sums_{device_};
  std::vector<ShareSum<D>> sums_;
  SharedSum<ShareSum<D>> exchange_;
};

}  // namespace riprap
