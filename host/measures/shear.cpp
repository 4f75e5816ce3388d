// Macroscopic friction: between the first bodies if the sample lies between two walls, else from its stress.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_shear(const Snapshot<D>& snapshot, Row& row) {
  double normal = snapshot.stress[D * D - 1];
  // On planes across the last axis. The stress is not symmetric where bodies are held against turning.
  double shear = -snapshot.stress[D - 1];
  const std::vector<WallState<D>> walls =
      as_planes(snapshot.model, snapshot.walls, snapshot.enclosure.bounds);
  if (walls.size() == 2 && walls[0].is_plane() && walls[1].is_plane() && !walls[0].is_absent &&
      !walls[1].is_absent && snapshot.state.cell.period.repeats(0) && snapshot.interval > 0) {
    const std::size_t lower = walls[0].normal[D - 1] > 0 ? 0 : 1;
    const double area = snapshot.enclosure.wall_areas[lower] * snapshot.model.scene.depth;
    const WallLoad<D>& before = snapshot.mark.wall_impulses[lower];
    shear = (walls[lower].impulse.total[0] - before.total[0]) / (snapshot.interval * area);
    normal = dot(before.total - walls[lower].impulse.total, walls[lower].normal) / (snapshot.interval * area);
    // The applied load has none of the noise of the measured one.
    static const Drive none;
    const Drive& upper = 1 - lower < snapshot.stage.drives.size() ? snapshot.stage.drives[1 - lower] : none;
    if (upper.loaded && upper.push.value[D - 1] == 0 && snapshot.stage.gravity == Triple{}) {
      normal = upper.ramp.at(snapshot.time - snapshot.state.clock.stage_starts[upper.since_stage]) *
               (upper.pressure +
                upper.force / area * (snapshot.walls[1 - lower].is_plane() ? 1 : -upper.guide[D - 1]));
    }
  }
  // Positive when it resists the shear.
  shear *= snapshot.strain.shear[D - 2] < 0 ? -1 : 1;
  row.add("shear_stress", shear);
  row.add("normal_stress", normal);
  row.add("friction", ratio(shear, normal));
}

template <int D>
std::vector<Index> colour_bands(const Snapshot<D>& snapshot) {
  const auto count = static_cast<double>(snapshot.model.scene.study.colour_bands);
  std::vector<Index> bands(count > 0 ? snapshot.state.grains.size() : 0);
  const Box<D>& bounds = snapshot.enclosure.bounds;
  for (Index id = 0; id < snapshot.free_grains() && count > 0; ++id) {
    const double place = count * (snapshot.state.grains[id].position[0] - bounds.low[0]) / bounds.size()[0];
    bands[id] = static_cast<Index>(larger(smaller(place, count - 1), 0.0));
  }
  return bands;
}

template std::vector<Index> colour_bands(const Snapshot<2>&);
template std::vector<Index> colour_bands(const Snapshot<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_shear);

}  // namespace riprap
