// How many of each group's grains lie in each zone, and where.
#include "host/measures/measures.hpp"
#include "host/scene/vectors.hpp"

namespace riprap {

template <int D>
void measure_zones(const Snapshot<D>& snapshot, Row& row) {
  const Scene& scene = snapshot.model.scene;
  const State<D>& state = snapshot.state;
  for (const ZoneSpec& zone : scene.zones) {
    auto grain = state.grains.begin();
    for (std::size_t g = 0; g < scene.groups.size(); ++g) {
      double count = 0;
      Vec<D> places{};
      for (Index i = 0; i < state.group_sizes[g]; ++i, ++grain) {
        const Vec<D> place = image_nearest(zone.region, state.cell.period, grain->position);
        if (!state.owns(grain->id) || !region_holds(zone.region, place)) continue;
        ++count;
        places += place;
      }
      if (scene.groups[g].mesh) continue;
      communicator().add(count, places);
      const std::string prefix = "zones." + zone.name + "." + scene.groups[g].name + ".";
      row.add(prefix + "count", count);
      for (int i = 0; i < D; ++i) row.add(prefix + axis_name(i), ratio(places[i], count));
    }
  }
}

RIPRAP_INSTANTIATE_MEASURE(measure_zones);

}  // namespace riprap
