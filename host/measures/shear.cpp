// Macroscopic friction: between the first bodies if the sample lies between two walls, else from its stress.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_shear(const Sample<D>& sample, Row& row) {
  double normal = sample.stress[D * D - 1];
  double shear = -(sample.stress[D - 1] + sample.stress[D * (D - 1)]) / 2;
  const std::vector<WallState<D>>& walls = sample.walls;
  if (walls.size() == 2 && sample.state.cell.period.repeats(0) && sample.interval > 0) {
    const std::size_t lower = walls[0].normal[D - 1] > 0 ? 0 : 1;
    const double area = sample.shape.wall_areas[lower] * sample.model.scene.depth;
    const WallLoad<D>& before = sample.history.last_row.wall_impulses[lower];
    shear = (walls[lower].impulse.total[0] - before.total[0]) / (sample.interval * area);
    normal = (walls[lower].impulse.normal - before.normal) / (sample.interval * area);
    // The applied load has none of the noise of the measured one.
    const Drive upper = 1 - lower < sample.stage.drives.size() ? sample.stage.drives[1 - lower] : Drive{};
    if (upper.loaded && sample.stage.gravity == Triple{}) {
      normal = upper.ramp.at(sample.time - sample.state.clock.stage_starts[upper.since_stage]) *
               (upper.pressure + upper.force / area);
    }
  }
  // Positive when it resists the shear.
  shear *= sample.strain.shear[D - 2] < 0 ? -1 : 1;
  row.add("shear_stress", shear);
  row.add("normal_stress", normal);
  row.add("friction", ratio(shear, normal));
}

template <int D>
std::vector<Index> colour_bands(const Sample<D>& sample) {
  const auto count = static_cast<double>(sample.model.scene.study.colour_bands);
  std::vector<Index> bands(count > 0 ? sample.state.grains.size() : 0);
  const Box<D>& bounds = sample.shape.bounds;
  for (Index id = 0; id < sample.free_grains() && count > 0; ++id) {
    const double place = count * (sample.state.grains[id].position[0] - bounds.low[0]) / bounds.size()[0];
    bands[id] = static_cast<Index>(larger(smaller(place, count - 1), 0.0));
  }
  return bands;
}

template std::vector<Index> colour_bands(const Sample<2>&);
template std::vector<Index> colour_bands(const Sample<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_shear);

}  // namespace riprap
