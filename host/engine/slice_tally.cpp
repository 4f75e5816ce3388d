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
}

template <int D>
SliceSums<D> SliceTally<D>::sums() const {
  SliceSums<D> total{slicing_, std::vector<Vec<D * D>>(slicing_.count)};
  const std::vector<Vec<D* D>> ledgers = ledgers_.to_host();
  for (std::size_t i = 0; i < ledgers.size(); ++i) total.moment_impulses[i % slicing_.count] += ledgers[i];
  communicator().add_each<Vec<D * D>>(total.moment_impulses);
  return total;
}

template class SliceTally<2>;
template class SliceTally<3>;

}  // namespace riprap
