// The directions of the contacts between grains: the fabric tensor and the rose.
#include <algorithm>
#include <numbers>

#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_orientation(const Snapshot<D>& snapshot, Row& row) {
  Vec<D * D> fabric{};
  double count = 0;
  for (const Link<D>& link : snapshot.links) {
    if (link.on_wall || !link.carries_force()) continue;
    ++count;
    fabric += outer(link.at.normal, link.at.normal);
  }
  communicator().add(fabric, count);
  add_tensor<D>(row, "fabric", ratio(1, count) * fabric);
  const Vec<D> principal = principal_values<D>(fabric);
  row.add("fabric_anisotropy", ratio(2 * (principal[0] - principal[D - 1]), count));
}

template <int D>
std::vector<Row> contact_rose(const Snapshot<D>& snapshot) {
  constexpr std::size_t sectors = 18;
  constexpr double width = 180.0 / sectors;
  std::array<double, sectors> counts{};
  double total = 0;
  for (const Link<D>& link : snapshot.links) {
    if (link.on_wall || !link.carries_force()) continue;
    const double degrees = std::atan2(link.at.normal[D - 1], link.at.normal[0]) * 180 / std::numbers::pi;
    ++counts[static_cast<std::size_t>((degrees + 180) / width) % sectors];
    ++total;
  }
  communicator().add_each<double>(counts);
  communicator().add(total);
  std::vector<Row> rows(sectors);
  for (std::size_t sector = 0; sector < sectors; ++sector) {
    rows[sector].add("stage", static_cast<double>(snapshot.state.clock.stage));
    rows[sector].add("degrees", (static_cast<double>(sector) + 0.5) * width);
    rows[sector].add("share", ratio(counts[sector], total));
  }
  return rows;
}

template std::vector<Row> contact_rose(const Snapshot<2>&);
template std::vector<Row> contact_rose(const Snapshot<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_orientation);

}  // namespace riprap
