#include "host/engine/shared_bodies.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
void SharedBodies<D>::set_subdomain(std::shared_ptr<const Subdomain> part, const std::vector<Index>& ids) {
  subdomain_ = std::move(part);
  neighbours_ = subdomain_->neighbours;
  std::vector<Index> places(ids.size(), no_index);
  for (const Neighbour& neighbour : neighbours_) {
    for (const Index id : neighbour.grains) places[id] = 0;
  }
  grains_.clear();
  for (Index stored = 0; stored < ids.size(); ++stored) {
    if (places[ids[stored]] == no_index) continue;
    places[ids[stored]] = static_cast<Index>(grains_.size());
    grains_.push_back(stored);
  }
  for (Neighbour& neighbour : neighbours_) {
    for (Index& grain : neighbour.grains) grain = places[grain];
  }
}

template <int D>
void SharedBodies<D>::set_bands(std::vector<Index> bands) {
  Subdomain banded = *subdomain_;
  banded.bands = std::move(bands);
  subdomain_ = std::make_shared<const Subdomain>(std::move(banded));
}

template <int D>
void SharedBodies<D>::mark(const Stage& stage, Schedule& schedule) {
  std::vector<Index> bodies = grains_;
  for (Index w = 0; w < stage.drives.size(); ++w) {
    if (stage.drives[w].is_free()) bodies.push_back(static_cast<Index>(subdomain_->ids.size()) + w);
  }
  std::vector<Index> flags(subdomain_->ids.size() + stage.drives.size());
  for (const Index body : bodies) flags[body] = 1;
  schedule.is_shared.assign(flags);
  bodies_.assign(bodies);
}

template <int D>
void SharedBodies<D>::count_shares(Schedule& schedule) {
  const Index count = bodies_.size();
  for_each(device_, count,
           FindOwnShares{bodies_.data(), schedule.first_end.data(), schedule.first_slot.data(),
                         schedule.share_counts.data(), hubs_.resize(count)});
  std::vector<Index> totals;
  for (const Hub& hub : hubs_.to_host()) totals.push_back(hub.share_count);
  SharedSum<Index> sum;
  sum.start(neighbours_, totals);
  sum.finish(totals, [](Index& total, Index more) { total += more; });
  communicator().add_each(std::span(totals).subspan(grains_.size()));
  for_each(device_, count, SetAllShares{hubs_.data(), totals_.assign(totals), schedule.share_counts.data()});
}

template <int D>
SweepSums SharedBodies<D>::run_part(const SweepProblem<D>& problem, SolveControl control, SweepPart part) {
  control.part = part;
  device_.solve(problem, control, 1);
  return control.own_sums;
}

template <int D>
SweepSums SharedBodies<D>::start_exchange(const SweepProblem<D>& problem, const SweepSums& own) {
  for_each(device_, hubs_.size(),
           SumOwnShares<D>{hubs_.data(), problem.slots, device_sums_.resize(hubs_.size())});
  sums_ = device_sums_.to_host();
  exchange_.start(neighbours_, sums_);
  // All processes share the walls, so those go with the sums, in the one gather of a sweep.
  std::vector<double> numbers{own.error.change, own.error.size, own.moment[0], own.moment[1], own.moment[2]};
  const std::span walls = std::span(sums_).subspan(grains_.size());
  for (const ShareSum<D>& wall : walls) {
    numbers.insert(numbers.end(), wall.velocity.entries, wall.velocity.entries + D);
    numbers.insert(numbers.end(), wall.rim_spin.entries, wall.rim_spin.entries + spin_size<D>);
  }
  communicator().add_each<double>(numbers);
  for (std::size_t w = 0; w < walls.size(); ++w) {
    std::copy_n(&numbers[5 + most_rows<D> * w], D, walls[w].velocity.entries);
    std::copy_n(&numbers[5 + most_rows<D> * w + D], spin_size<D>, walls[w].rim_spin.entries);
  }
  return {{numbers[0], numbers[1]}, {{numbers[2], numbers[3], numbers[4]}}};
}

template <int D>
void SharedBodies<D>::finish_exchange(const SweepProblem<D>& problem, double momentum) {
  exchange_.finish(sums_, [](ShareSum<D>& total, const ShareSum<D>& more) { total.merge(more); });
  for_each(device_, hubs_.size(),
           JoinAllShares<D>{problem, hubs_.data(), totals_.data(), device_sums_.assign(sums_), momentum});
}

// Tiles touch no shares, so they are swept while those travel.
template <int D>
void SharedBodies<D>::solve(const SweepProblem<D>& problem, SolveControl& control) {
  const bool starts = control.sweeps == 0;
  const SweepSums of_guess =
      start_exchange(problem, starts ? run_part(problem, control, SweepPart::warm_start) : SweepSums{});
  if (starts && problem.contacts.features.cell) control.after_warm_start(of_guess);
  while (control.running != 0) {
    run_part(problem, control, SweepPart::tiles);
    finish_exchange(problem, control.momentum);
    control.after_sweep(start_exchange(problem, run_part(problem, control, SweepPart::seam)),
                        problem.contacts.features.cell);
  }
  run_part(problem, control, SweepPart::finish);
  finish_exchange(problem, 0);
}

template class SharedBodies<2>;
template class SharedBodies<3>;

}  // namespace riprap
