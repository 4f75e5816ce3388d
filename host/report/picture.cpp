#include "host/report/picture.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/measures/measures.hpp"
#include "host/measures/shape_views.hpp"
#include "host/model/solid_state.hpp"
#include "host/report/bulk.hpp"
#include "host/report/plots.hpp"

namespace riprap {

namespace {

constexpr double pixels = 1000;
constexpr std::array grain_colours{"#cfd8e3", "#e9d8a6", "#bfe0cc", "#dccbe8"};

// x runs across and the last axis up. What is drawn lies in `window`: a slab in 3D, and the middle of a very
// large sample.
template <int D>
struct View {
  Box<D> window;
  double scale = 1;
  bool cropped = false;
  bool has_strays;

  explicit View(const Snapshot<D>& snapshot) : View(snapshot, bulk_of(snapshot)) {}

  View(const Snapshot<D>& snapshot, const Bulk<D>& bulk) : window(bulk.bounds), has_strays(bulk.has_strays) {
    // Open planes reach as far as the grains do.
    window.merge(has_strays ? enclosure_of(snapshot.model, snapshot.walls, snapshot.state.cell, window).bounds
                            : snapshot.enclosure.bounds);
    // Facets far from the grains would shrink them to nothing.
    const Box<D> around{window.low - filled<D>(norm(window.size())),
                        window.high + filled<D>(norm(window.size()))};
    for (std::size_t w = 0; w < snapshot.walls.size(); ++w) {
      if (snapshot.walls[w].is_plane()) continue;
      each_wall_face(snapshot, w, [&](const std::vector<Vec<D>>& corners) {
        for (Vec<D> corner : corners) {
          for (int i = 0; i < D; ++i) corner[i] = std::clamp(corner[i], around.low[i], around.high[i]);
          window.include(corner);
        }
      });
    }
    if constexpr (D == 3) {
      const double half = snapshot.state.grain_count() < 200 ? infinity : 1.25 * snapshot.mean_diameter();
      const double middle = middle_of_slab(snapshot.state, bulk.bounds.centre()[1], half);
      window.low[1] = middle - half;
      window.high[1] = middle + half;
    }
    double count = 0;
    for (const Grain<D>& grain : snapshot.state.grains) {
      const Index body = snapshot.model.solids.body_of_grain(grain.id);
      if (shows(grain.position) && snapshot.state.owns(grain.id))
        count += body == no_index
                     ? 1
                     : static_cast<double>(snapshot.model.solids.mesh_of(body).elements.size()) / 2;
    }
    communicator().add(count);
    cropped = count > most_grains_drawn;
    for (const int axis : {0, D - 1}) {
      const double cut = cropped ? window.size()[axis] * (1 - std::sqrt(most_grains_drawn / count)) / 2 : 0;
      window.low[axis] += cut;
      window.high[axis] -= cut;
    }
    scale = pixels / std::max(window.size()[0], window.size()[D - 1]);
  }

  [[nodiscard]] bool shows(const Vec<D>& point) const {
    for (int i = 0; i < D; ++i) {
      if (point[i] < window.low[i] || point[i] > window.high[i]) return false;
    }
    return true;
  }
  [[nodiscard]] std::string polygon(const std::vector<Vec<D>>& corners, const std::string& paint) const {
    std::string points;
    for (const Vec<D>& corner : corners) points += fmt::format("{:.1f},{:.1f} ", x(corner), y(corner));
    return fmt::format("<polygon points=\"{}\"{}/>", points, paint);
  }
  [[nodiscard]] double x(const Vec<D>& point) const { return scale * (point[0] - window.low[0]); }
  [[nodiscard]] double y(const Vec<D>& point) const { return scale * (window.high[D - 1] - point[D - 1]); }
};

template <int D>
std::string grains_svg(const Snapshot<D>& snapshot, const View<D>& view,
                       const std::optional<Interval>& temperatures) {
  std::string svg;
  auto grain = snapshot.state.grains.begin();
  for (std::size_t group = 0; group < snapshot.state.group_sizes.size(); ++group) {
    svg += fmt::format("<g fill=\"{}\" stroke=\"#8d99a8\" stroke-width=\"0.5\" fill-opacity=\"{}\">",
                       grain_colours[group % grain_colours.size()], D == 2 ? 1 : 0.45);
    for (Index i = 0; i < snapshot.state.group_sizes[group]; ++i, ++grain) {
      if (!view.shows(grain->position) || !snapshot.state.owns(grain->id) ||
          snapshot.model.solids.body_of_grain(grain->id) != no_index)
        continue;
      const bool banded = snapshot.band_of(grain->id) % 2 == 1;
      std::string paint = banded ? " fill=\"#7fa8d4\"" : "";
      if (temperatures)
        paint = fmt::format(
            " fill=\"{}\"",
            heat_colour(
                std::max(snapshot.state.shapes.forms[grain->id].temperature - (*temperatures)[0], 0.0),
                (*temperatures)[1] - (*temperatures)[0]));
      const auto ball = [&](const Vec<D>& centre, double radius) {
        svg += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.2f}\"{}/>", view.x(centre),
                           view.y(centre), view.scale * radius, paint);
      };
      each_piece(snapshot.state, *grain, ball, [&](const std::vector<Vec<D>>& corners) {
        if (D == 2 || cross(corners[1] - corners[0], corners[2] - corners[0])[D - 2] < 0)
          svg += view.polygon(corners, paint);
      });
    }
    svg += "</g>";
  }
  std::string bonds;
  for (const Bond& bond : snapshot.state.lattice.bonds) {
    const Vec<D>& from = snapshot.state.grains[bond.a].position;
    const Vec<D> to = from + snapshot.arm(bond.a, bond.b);
    if (view.shows(from))
      bonds +=
          fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", view.x(from), view.y(from), view.x(to), view.y(to));
  }
  return bonds.empty() ? svg : svg + "<path stroke=\"#3d4a5c\" d=\"" + bonds + "\"/>";
}

template <int D>
std::string chains_svg(const Snapshot<D>& snapshot, const View<D>& view) {
  double sum = 0;
  double count = 0;
  for (const Link<D>& link : snapshot.links) {
    sum += std::abs(link.force.normal());
    count += link.carries_force() ? 1 : 0;
  }
  communicator().add(sum, count);
  std::string svg = "<g stroke=\"#b3261e\" stroke-linecap=\"round\">";
  const double radius = view.scale * snapshot.model.sizes.mean;
  const auto draw = [&](const std::array<Vec<D>, 2>& line, double force) {
    const auto& [from, to] = line;
    const double strength = std::abs(force) * count / sum;
    if (!(strength > 0.02) || !view.shows(0.5 * (from + to))) return;
    svg += fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke-width=\"{:.2f}\"{}/>", view.x(from),
                       view.y(from), view.x(to), view.y(to),
                       radius * std::min(strength / 4, 1.6) * (D == 2 ? 1 : 0.3),
                       force < 0 ? " stroke=\"#0b62a4\"" : "");
  };
  snapshot.each_contact([&](const ContactPoint<D>& contact, const double* /*history*/) {
    // Between meshes, the stress shows the chains.
    if (contact.features[0] >= rigid_feature) draw(line_of(snapshot, contact), contact.force.normal());
  });
  return svg + "</g>";
}

template <int D>
std::string walls_svg(const Snapshot<D>& snapshot, const View<D>& view) {
  std::string walls;
  for (std::size_t w = 0; w < snapshot.walls.size(); ++w) {
    constexpr std::size_t most_bytes = 2'000'000;
    each_wall_face(snapshot, w, [&](const std::vector<Vec<D>>& corners) {
      if (walls.size() < most_bytes)
        walls += view.polygon(corners, D == 2 || snapshot.walls[w].is_plane() ? "" : " stroke-width=\"0.4\"");
    });
  }
  return walls;
}

struct Patch {
  std::string points;
  double value;
  double distance;  // from the eye
};

// Elements in 2D, and in 3D the outer faces that look towards the eye.
template <int D>
std::vector<Patch> patches_of(const Snapshot<D>& snapshot, const View<D>& view, Colouring colour) {
  const SolidModel<D>& solids = snapshot.model.solids;
  std::vector<Patch> patches;
  for (Index body = 0; body < solids.bodies.size(); ++body) {
    if (solids.body_grains[body] != no_index && !view.shows(snapshot.state.solids.frames[body].position))
      continue;
    const std::vector<NodeFields<D>> nodes = node_fields(solids, snapshot.state.solids, body);
    const std::vector<ElementFields<D>> fields = element_fields(solids, snapshot.state.solids, body);
    const auto add = [&](const auto& outline, Index element) {
      const Vec<D> way = way_into_cell(snapshot, body, middle_of(outline, nodes));
      const auto corner = [&](Index c) { return nodes[outline.nodes[c]].position + way; };
      if constexpr (D == 3) {
        if (cross(corner(1) - corner(0), corner(2) - corner(0))[1] >= 0) return;
      }
      Patch& patch = patches.emplace_back(
          Patch{"",
                colour == Colouring::von_mises
                    ? fields[element].von_mises
                    : (colour == Colouring::plastic_strain ? fields[element].plastic.accumulated : 0),
                0});
      for (Index c = 0; c < outline.corners; ++c) {
        patch.points += fmt::format("{:.1f},{:.1f} ", view.x(corner(c)), view.y(corner(c)));
        patch.distance += D == 3 ? corner(c)[1] / outline.corners : 0;
        if (colour == Colouring::temperature)
          patch.value += nodes[outline.nodes[c]].temperature / outline.corners;
      }
    };
    if constexpr (D == 2) {
      for (Index e = 0; e < fields.size(); ++e) add(solids.mesh_of(body).elements[e], e);
    } else {
      for (const MeshFace& face : boundary_faces(solids.mesh_of(body), D)) add(face, face.element);
    }
  }
  std::stable_sort(patches.begin(), patches.end(),
                   [](const Patch& a, const Patch& b) { return a.distance > b.distance; });
  return patches;
}

// Adds to the caption. The scale stops short of the highest values, which a few corners hold.
template <int D>
std::string meshes_svg(const Snapshot<D>& snapshot, const View<D>& view, Colouring colour,
                       const std::optional<Interval>& temperatures, std::string& caption) {
  const std::vector<Patch> patches = patches_of(snapshot, view, colour);
  if (patches.empty()) return "";
  std::vector<double> values;
  values.reserve(patches.size());
  for (const Patch& patch : patches) values.push_back(patch.value);
  std::sort(values.begin(), values.end());
  const double usual = values[values.size() * 99 / 100];
  const auto [bottom, top] = temperatures.value_or(Interval{0, usual > 0 ? usual : values.back()});
  if (!temperatures)
    caption +=
        fmt::format(" Meshes are coloured by {}, from pale at 0 to dark at {:.3g} and above.",
                    colour == Colouring::von_mises ? "von Mises stress" : "equivalent plastic strain", top);
  std::string svg = "<g stroke=\"#1d2530\" stroke-opacity=\"0.25\" stroke-width=\"0.3\">";
  for (const Patch& patch : patches) {
    svg += fmt::format("<polygon points=\"{}\" fill=\"{}\"/>", patch.points,
                       heat_colour(std::max(patch.value - bottom, 0.0), top - bottom));
  }
  const SolidModel<D>& solids = snapshot.model.solids;
  for (Index s = solids.first_ball_site; s < solids.sites.size(); ++s) {
    Vec<D> centre = site_position(solids, snapshot.state.solids, solids.sites[s].source);
    centre += way_into_cell(snapshot, solids.sites[s].source.body, centre);
    if (view.shows(centre))
      svg += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.2f}\" fill=\"#bfe0cc\"/>",
                         view.x(centre), view.y(centre), view.scale * solids.sites[s].radius);
  }
  return svg + "</g>";
}

}  // namespace

template <int D>
Picture picture_of(const Snapshot<D>& snapshot, Colouring colour) {
  const View<D> view(snapshot);
  Picture picture;
  std::string legend;
  std::optional<Interval> temperatures;
  if (colour == Colouring::temperature) {
    Row row;
    measure_heat(snapshot, row);
    Series now;
    now.append(row);
    temperatures = {now.at(0, "min_temperature"), now.at(0, "max_temperature")};
  }
  const std::string meshes = meshes_svg(snapshot, view, colour, temperatures, legend);
  const std::string grains = communicator().for_leader(grains_svg(snapshot, view, temperatures));
  const std::string chains = temperatures ? "" : communicator().for_leader(chains_svg(snapshot, view));
  picture.svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-12 -12 {:.0f} {:.0f}\">{}{}"
      "<g fill=\"none\" stroke=\"#1d2530\" stroke-width=\"3\">{}</g></svg>",
      view.x(view.window.high) + 24, view.y(view.window.low) + 24, meshes + grains, chains,
      walls_svg(snapshot, view));
  picture.caption = fmt::format(
      "{}{} at time {:.4g}, {:.3g} wide. Lines are force chains, as thick as the normal force: red pushes, "
      "blue pulls.",
      view.cropped ? "The middle of the sample" : "The sample", D == 3 ? ", a slab seen along y," : "",
      snapshot.time, view.window.size()[0]);
  picture.caption += legend;
  if (temperatures)
    picture.caption = fmt::format("Temperature, from pale at {:.5g} to dark at {:.5g}.", (*temperatures)[0],
                                  (*temperatures)[1]);
  if (view.has_strays) picture.caption += " Grains far from the rest are left out.";
  return picture;
}

template Picture picture_of(const Snapshot<2>&, Colouring);
template Picture picture_of(const Snapshot<3>&, Colouring);

}  // namespace riprap
