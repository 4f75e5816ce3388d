// What the grains do to each wall, as means since the last row.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_walls(const Snapshot<D>& snapshot, Row& row) {
  const double rate = snapshot.rate();
  for (std::size_t w = 0; w < snapshot.state.walls.size(); ++w) {
    const WallState<D>& wall = snapshot.state.walls[w];
    const WallLoad<D>& before = snapshot.mark.wall_impulses[w];
    const std::string prefix = "walls." + snapshot.model.scene.walls[w].name + ".";
    const double normal = rate * (wall.impulse.normal - before.normal);
    const Vec<D> total = rate * (wall.impulse.total - before.total);
    row.add(prefix + "normal_force", normal);
    if (wall.is_plane()) row.add(prefix + "tangential_force", norm(cross(wall.normal, total)));
    add_components(row, prefix + "force_", total);
    if (wall.has_facets()) continue;
    row.add(prefix + "pressure",
            ratio(normal, snapshot.enclosure.wall_areas[w] * snapshot.model.scene.depth));
    if (wall.is_plane())
      row.add(prefix + "advance",
              dot(wall.point - to_vec<D>(snapshot.model.scene.walls[w].point), wall.normal));
  }
}

RIPRAP_INSTANTIATE_MEASURE(measure_walls);

}  // namespace riprap
