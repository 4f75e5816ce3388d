#include "host/checkpoint/contact_checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/checkpoint/archive.hpp"

namespace riprap {

namespace {

void list_forces(auto& archive, const std::string& at, auto& contacts) {
  archive.column(at + "push", contacts, NESTED(force.push));
  archive.column(at + "pull", contacts, NESTED(force.pull));
  archive.column(at + "slide", contacts, NESTED(force.slide));
  archive.column(at + "roll", contacts, NESTED(force.roll));
}

void list_balls(auto& archive, auto& balls) {
  archive.column("pairs/a", balls, NESTED(a));
  archive.column("pairs/b", balls, NESTED(b));
  list_forces(archive, "pairs/", balls);
}

void list_points(auto& archive, const std::string& at, auto& points, bool has_features) {
  archive.column(at + (has_features ? "a" : "site"), points, NESTED(a));
  archive.column(at + (has_features ? "b" : "target"), points, NESTED(b));
  archive.column(at + "point", points, NESTED(point));
  archive.column(at + "normal", points, NESTED(normal));
  archive.column(at + "gap", points, NESTED(gap));
  archive.column(at + "radius", points, NESTED(radius));
  archive.column(at + "lever_a", points, NESTED(levers[0]));
  archive.column(at + "lever_b", points, NESTED(levers[1]));
  list_forces(archive, at, points);
  if (!has_features) return;
  archive.column(at + "feature_a", points, NESTED(features[0]));
  archive.column(at + "feature_b", points, NESTED(features[1]));
  archive.column(at + "load", points, NESTED(mean_load));
}

template <int D>
std::vector<ContactPoint<D>> read_early_points(const Hdf5File& file, const ArchiveReader& archive) {
  std::vector<ContactPoint<D>> points;
  if (file.has("touches")) list_points(archive, "touches/", points, false);
  if (!file.has("points")) return points;
  list_points(archive, "points/", points, false);
  std::vector<Vec<D>> loads;
  archive.column("points/load", loads, itself);
  if (!loads.empty() && loads.size() != points.size()) file.fail("its contents are damaged");
  for (std::size_t k = 0; k < points.size(); ++k) {
    points[k].features[0] = points[k].features[1] = rigid_feature;
    if (!loads.empty()) points[k].mean_load = {{loads[k][0], loads[k][1]}};
  }
  return points;
}

}  // namespace

template <int D>
void write_contacts(Hdf5File& file, const ContactList<D>& contacts) {
  ArchiveWriter archive(file);
  list_balls(archive, contacts.balls);
  list_points(archive, "points/", contacts.points, true);
  archive.column("points/foreseen_overlap", contacts.points, NESTED(foreseen_overlap));
  archive.value("history_size", std::int64_t{contacts.history_size});
  for (std::size_t i = 0; i < contacts.history_size; ++i) {
    std::vector<double> values[2];
    for (std::size_t k = 0; k < contacts.size(); ++k)
      values[k < contacts.balls.size() ? 0 : 1].push_back(contacts.history_of(k)[i]);
    archive.column(fmt::format("pairs/history/{}", i), values[0], itself);
    archive.column(fmt::format("points/history/{}", i), values[1], itself);
  }
}

template <int D>
ContactList<D> read_contacts(const Hdf5File& file, const BlockOfRows& block, std::int64_t format) {
  const ArchiveReader archive(file, block);
  ContactList<D> contacts;
  list_balls(archive, contacts.balls);
  if (format < 4) {
    contacts.points = read_early_points<D>(file, archive);
    return contacts;
  }
  list_points(archive, "points/", contacts.points, true);
  if (format >= 5) archive.column("points/foreseen_overlap", contacts.points, NESTED(foreseen_overlap));
  std::int64_t width = 0;
  archive.value("history_size", width);
  std::vector<std::vector<double>> columns;
  for (std::int64_t i = 0; i < width; ++i) {
    std::vector<double> of_points;
    archive.column(fmt::format("pairs/history/{}", i), columns.emplace_back(), itself);
    archive.column(fmt::format("points/history/{}", i), of_points, itself);
    if (columns.back().size() != contacts.balls.size() || of_points.size() != contacts.points.size())
      file.fail("its contents are damaged");
    columns.back().insert(columns.back().end(), of_points.begin(), of_points.end());
  }
  contacts.history_size = static_cast<Index>(width);
  for (std::size_t k = 0; k < contacts.size() && width > 0; ++k) {
    for (const std::vector<double>& column : columns) contacts.history.push_back(column[k]);
  }
  return contacts;
}

// Sites counted the rigid grains, then the meshes' own. Targets counted facets, then half-balls, then walls.
template <int D>
bool name_bodies(const SolidModel<D>& solids, State<D>& state) {
  std::vector<Index> rigid_ids;
  for (const Grain<D>& grain : state.grains) {
    if (solids.body_of_grain(grain.id) == no_index) rigid_ids.push_back(grain.id);
  }
  const auto rigid_count = static_cast<Index>(rigid_ids.size());
  const auto facet_count = static_cast<Index>(solids.facets.size());
  const Index first_wall = facet_count + solids.site_count() - solids.first_ball_site;
  const auto id_at = [&](Index site) { return solids.bodies[solids.sites[site].source.body].id; };
  for (ContactPoint<D>& point : state.contacts.points) {
    if (!point.is_on_mesh()) continue;
    const Index site = point.a;
    const Index target = point.b;
    if (site >= rigid_count + solids.site_count() || target >= first_wall + state.walls.size()) return false;
    point.a = site < rigid_count ? rigid_ids[site] : id_at(site - rigid_count);
    point.features[0] = site < rigid_count ? rigid_feature : site - rigid_count;
    if (target >= first_wall) {
      point.b = static_cast<Index>(state.grains.size()) + target - first_wall;
      point.features[1] = rigid_feature;
    } else if (target >= facet_count) {
      point.b = id_at(solids.first_ball_site + target - facet_count);
      point.features[1] = solids.first_ball_site + target;
    } else {
      point.b = solids.bodies[solids.facets[target].body].id;
      point.features[1] = target;
    }
  }
  return true;
}

template <int D>
bool contacts_fit(const Scene& scene, const SolidModel<D>& solids, const State<D>& state) {
  const std::size_t grains = state.grains.size();
  const std::size_t rigid_end = grains + state.walls.size();
  const auto is_rigid = [&](const auto& contact) { return contact.a < grains && contact.b < rigid_end; };
  // A feature must be on the body that the contact names.
  const auto is_on = [&](Index id, Index feature, std::size_t facet_count) {
    if (feature >= rigid_feature) return id < rigid_end;
    if (feature >= facet_count + solids.sites.size()) return false;
    return solids
               .bodies[feature < facet_count ? solids.facets[feature].body
                                             : solids.sites[feature - facet_count].source.body]
               .id == id;
  };
  return std::ranges::all_of(state.contacts.balls, is_rigid) &&
         std::ranges::all_of(state.contacts.points, [&](const ContactPoint<D>& point) {
           if (!point.is_on_mesh()) return is_rigid(point);
           Index on_a = point.features[0];
           if (on_a >= solids.site_count() && on_a - solids.site_count() < solids.edges.size())
             on_a = solids.edges[on_a - solids.site_count()].sites[0];
           return scene.has_meshes() && is_on(point.a, on_a, 0) &&
                  is_on(point.b, point.features[1], solids.facets.size());
         });
}

#define RIPRAP_INSTANTIATE_CONTACT_CHECKPOINT(D)                                            \
  template void write_contacts(Hdf5File&, const ContactList<D>&);                           \
  template ContactList<D> read_contacts(const Hdf5File&, const BlockOfRows&, std::int64_t); \
  template bool name_bodies(const SolidModel<D>&, State<D>&);                               \
  template bool contacts_fit(const Scene&, const SolidModel<D>&, const State<D>&)
RIPRAP_INSTANTIATE_CONTACT_CHECKPOINT(2);
RIPRAP_INSTANTIATE_CONTACT_CHECKPOINT(3);

}  // namespace riprap
