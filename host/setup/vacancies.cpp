#include "host/setup/vacancies.hpp"

#include <fmt/format.h>

#include <map>

#include "host/events/population.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

constexpr Key vacancy_streams = Key{7} << 40U;

// A ball this many times as wide as a grain would take long to push it out.
constexpr double large_ratio = 4;

template <int D>
Box<D> all_around(const State<D>& state, const std::vector<std::optional<Box<D>>>& regions) {
  Box<D> box = communicator().merged(bounds_of(state.grains));
  for (const std::optional<Box<D>>& region : regions) box.merge(region.value_or(Box<D>{}));
  return enclosure_of(state.walls, state.cell.period, box).bounds;
}

template <int D>
Vec<D> random_place(const Box<D>& region, double radius, const Period<D>& period, RandomStream& random) {
  Vec<D> place{};
  for (int i = 0; i < D; ++i) {
    const double border = period.repeats(i) && region.size()[i] >= period.length[i] ? 0 : radius;
    place[i] = region.low[i] + border + (region.size()[i] - 2 * border) * random.unit();
  }
  return place;
}

template <int D>
bool boxes_overlap(const Box<D>& one, const Box<D>& other) {
  bool all = true;
  for (int i = 0; i < D; ++i) all = all && one.low[i] < other.high[i] && other.low[i] < one.high[i];
  return all;
}

template <int D>
std::vector<Vec<D>> outer_facets(const Mesh& mesh) {
  std::vector<Vec<D>> corners;
  for (const MeshFace& face : boundary_faces(mesh, D)) {
    for (Index k = D - 1; k < face.corners; ++k) {
      if (D == 3) corners.push_back(mesh.node<D>(face.nodes[0]));
      corners.insert(corners.end(), {mesh.node<D>(face.nodes[k - 1]), mesh.node<D>(face.nodes[k])});
    }
  }
  return corners;
}

}  // namespace

template <int D>
Vacancies<D>::Vacancies(const Scene& scene, const State<D>& state, const Regions& regions)
    : scene_(scene),
      regions_(regions),
      period_(state.cell.period),
      smallest_(sizes_of(state.grains, state.subdomain.get()).smallest),
      vessel_(state.shapes.library.get(), state.walls, period_, all_around(state, regions), smallest_) {
  std::vector<Newcomer<D>> placed;
  for (Index id = 0; id < state.shapes.forms.size(); ++id) {
    if (is_obstacle(state.shapes.forms[id].group))
      placed.push_back({state.grains[id], state.shapes.forms[id]});
  }
  std::vector<Vec<D>> all_corners;
  for (const auto& [grain, form] : communicator().pooled(placed)) {
    std::vector<Vec<D>> corners = state.shapes.library->facet_corners(form.shape);
    for (Vec<D>& corner : corners)
      corner = grain.position + grain.radius * rotation_of<D>(form.orientation).to_world(corner);
    add_obstacle(corners, all_corners);
  }
  for (std::size_t m = 0; m < scene.meshes.size(); ++m)
    add_obstacle(outer_facets<D>((*state.solids.meshes)[m]), all_corners);
  if (!all_corners.empty()) {
    all_obstacles_ = store_.add(all_corners, ShellKind::bare);
    surfaces_.push_back(store_.view(all_obstacles_));
    surfaces_.back().periods = period_.length;
  }
  for (std::size_t g = 0; g < regions.size(); ++g) {
    const Box<D> region = regions[g].value_or(Box<D>{});
    rooms_.push_back(regions[g] && vessel_.reaches(region) ? std::optional(room_of(scene.groups[g], region))
                                                           : std::nullopt);
  }
  if (std::ranges::any_of(rooms_, [](const std::optional<Room>& room) { return room.has_value(); }))
    surfaces_.push_back(vessel_.shells());
}

template <int D>
void Vacancies<D>::add_obstacle(const std::vector<Vec<D>>& corners, std::vector<Vec<D>>& all_corners) {
  Box<D> box;
  for (const Vec<D>& corner : corners) box.include(corner);
  const auto is_near = [&](const std::optional<Box<D>>& region) {
    return region && (boxes_overlap(*region, box) || norm(period_.length) > 0);
  };
  if (corners.empty() || std::ranges::none_of(regions_, is_near)) return;
  obstacles_.push_back({box.centre(), norm(box.size()) / 2, store_.add(corners, ShellKind::bare)});
  all_corners.insert(all_corners.end(), corners.begin(), corners.end());
}

// A vessel is what the walls close at the sides, if that spans half of the region. A space that lies well
// within it is a hollow tool, or the hole of a ring. With no vessel, the grains lie in the open.
template <int D>
typename Vacancies<D>::Room Vacancies<D>::room_of(const GrainGroup& group, const Box<D>& region) const {
  Room room{vessel_.spaces_between(region.low[D - 1], region.high[D - 1]), {}};
  for (const Triple& point : group.inside) {
    room.chosen.push_back(vessel_.space_in_line(room.spaces, to_vec<D>(point)));
    if (room.chosen.back() == no_index || !region_holds(group.region, to_vec<D>(point)))
      Origin{group.origin.place, "grains." + group.name + ".inside"}.fail(
          "expected points of the region, clear of the walls");
  }
  if (!room.chosen.empty()) return room;
  std::map<Index, Box<D>> extents;
  RandomStream random{0, vacancy_streams};
  for (int k = 0; k < 4000; ++k) {
    const Vec<D> point = random_place(region, 0, period_, random);
    if (distance_to(vessel_.shells(), point, smallest_ / 2) == smallest_ / 2)
      extents[vessel_.space_in_line(room.spaces, point)].include(point);
  }
  extents.erase(Index{no_index});
  const bool has_open_space = extents.erase(Index{Vessel<D>::open_space}) > 0;
  Box<D> closed;
  for (const auto& [space, extent] : extents) closed.merge(extent);
  bool is_vessel = true;
  for (int i = 0; i < D - 1; ++i) is_vessel = is_vessel && closed.size()[i] > region.size()[i] / 2;
  if (has_open_space && !is_vessel)
    return {std::move(room.spaces), {Vessel<D>::open_space}, !extents.empty()};
  for (const auto& [space, extent] : extents) {
    bool is_within = true;
    for (int i = 0; i < D - 1; ++i)
      is_within = is_within && std::min(extent.low[i] - closed.low[i], closed.high[i] - extent.high[i]) >
                                   0.05 * closed.size()[i];
    if (!is_within) room.chosen.push_back(space);
  }
  return room;
}

template <int D>
bool Vacancies<D>::is_in_obstacle(const Vec<D>& point) const {
  // Along no edge or face that a drawing has.
  const Vec<D> way = to_vec<D>({0.8414709848, 0.5403023059, 0.3010299957});
  return std::ranges::any_of(obstacles_, [&](const Obstacle& obstacle) {
    const Vec<D> image = obstacle.centre + period_.nearest_image(point - obstacle.centre);
    if (norm(image - obstacle.centre) > obstacle.radius) return false;
    bool is_inside = false;
    for (Index f = obstacle.shell.facets.begin; f < obstacle.shell.facets.end; ++f)
      is_inside =
          is_inside != is_finite(store_.facets[f].stops(image, image + (3 * obstacle.radius) * way, 0, 0));
    return is_inside;
  });
}

template <int D>
bool Vacancies<D>::is_vacant(Index group, const Grain<D>& grain) const {
  const std::optional<Room>& room = rooms_[group];
  return ways_from_facets(grain.position, grain.radius / 2).empty() && !is_in_obstacle(grain.position) &&
         (!room || std::ranges::count(room->chosen, vessel_.space_in_line(room->spaces, grain.position)) > 0);
}

template <int D>
void Vacancies<D>::drop_again(State<D>& state) const {
  std::vector<Grain<D>> large;
  const auto is_buried = [&](const Grain<D>& grain) {
    return std::ranges::any_of(large, [&](const Grain<D>& other) {
      return other.radius >= large_ratio * grain.radius &&
             norm(period_.nearest_image(grain.position - other.position)) < other.radius + grain.radius / 2;
    });
  };
  const auto drop = [&](Key stream) {
    each_selected(scene_, state, [&](Index id, Index group, Index /*selection*/) {
      const std::optional<Box<D>>& region = regions_[group];
      Grain<D>& grain = state.grains[id];
      RandomStream random{static_cast<Key>(scene_.seed), stream,
                          Key{state.subdomain ? state.subdomain->ids[id] : id} << 20U};
      for (int tries = 0; region && (is_buried(grain) || !is_vacant(group, grain)); ++tries) {
        if (tries == 10'000)
          scene_.groups[group].origin.fail(fmt::format(
              "a grain of radius {:g} finds no room in the region, beside the walls and the bodies there",
              grain.radius));
        grain.position = period_.wrap(random_place(*region, grain.radius, period_, random));
      }
    });
  };
  if (!surfaces_.empty()) drop(vacancy_streams + 1);
  each_selected(scene_, state, [&](Index id, Index group, Index /*selection*/) {
    if (state.grains[id].radius >= large_ratio * smallest_ && !is_obstacle(group))
      large.push_back(state.grains[id]);
  });
  const auto keep_largest = [&] {
    std::ranges::stable_sort(large, std::greater{}, &Grain<D>::radius);
    large.resize(std::min<std::size_t>(large.size(), 100));
  };
  keep_largest();
  large = communicator().pooled(large);
  keep_largest();
  if (!large.empty()) drop(vacancy_streams + 2);
}

template <int D>
std::vector<Vec<D>> Vacancies<D>::ways_from_facets(const Vec<D>& centre, double reach) const {
  std::vector<Vec<D>> ways;
  for (const Shells<D>& set : surfaces_) {
    for (ShellWalk<D> walk(set, set.all(), centre, centre, reach); walk.next();) {
      const Vec<D> way = walk.facet.height(centre) * walk.facet.normal + walk.facet.aside(centre);
      if (norm(way) >= reach) continue;
      const auto alike = std::ranges::find_if(
          ways, [&](const Vec<D>& other) { return dot(way, other) > 0.7 * norm(way) * norm(other); });
      if (alike == ways.end()) {
        ways.push_back(way);
      } else if (norm(way) < norm(*alike)) {
        *alike = way;
      }
    }
  }
  return ways;
}

template <int D>
bool Vacancies<D>::blocks(const Vec<D>& from, const Vec<D>& to) const {
  return std::ranges::any_of(surfaces_, [&](const Shells<D>& set) {
    return is_finite(first_stop(set, from, to, 1e-3 * smallest_));
  });
}

template class Vacancies<2>;
template class Vacancies<3>;

}  // namespace riprap
