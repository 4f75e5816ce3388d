#include "host/engine/slice_tally.hpp"

#include <algorithm>

namespace riprap {

template <int D>
SliceTally<D>::SliceTally(Device& device, Index grain_count, const SliceSums<D>& sums)
    : device_(device), ledger_count_(std::clamp(groups_of(16, grain_count), Index{1}, Index{1} << 14U)) {
  restart(sums);
}

template <int D>
void SliceTally<D>::restart(const SliceSums<D>& sums) {
  slicing_ = sums.slicing;
  std::vector<Vec<D* D>> ledgers = sums.moment_impulses;
  slicing_.count = static_cast<Index>(ledgers.size());
  if (!communicator().leads()) ledgers.clear();
  ledgers.resize(std::size_t{slicing_.count} * ledger_count_);
  ledgers_.assign(ledgers);
  std::vector<double> heats = communicator().leads() ? sums.heats : std::vector<double>{};
  heats.resize(sums.heats.size() * ledger_count_);
  heats_.assign(heats);
}

template <int D>
void SliceTally<D>::add_heat(const Buffer<HeatLink>& links) {
  if (heats_.size() > 0)
    for_each(device_, ledger_count_,
             TallySliceHeat{links.data(), links.size(), slicing_, ledger_count_, heats_.data()});
}

template <int D>
SliceSums<D> SliceTally<D>::sums() const {
  SliceSums<D> total{slicing_, std::vector<Vec<D * D>>(slicing_.count)};
  const std::vector<Vec<D* D>> ledgers = ledgers_.to_host();
  for (std::size_t i = 0; i < ledgers.size(); ++i) total.moment_impulses[i % slicing_.count] += ledgers[i];
  communicator().add_each<Vec<D * D>>(total.moment_impulses);
  const std::vector<double> heats = heats_.to_host();
  total.heats.resize(heats.size() / ledger_count_);
  for (std::size_t i = 0; i < heats.size(); ++i) total.heats[i % slicing_.count] += heats[i];
  communicator().add_each<double>(total.heats);
  return total;
}

template class SliceTally<2>;
template class SliceTally<3>;

}  // namespace riprap
