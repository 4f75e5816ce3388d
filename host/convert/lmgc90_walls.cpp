// LMGC90's bodies as walls. They keep their size, but for slabs that close a box: planes do that as well, and
// give it a volume.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/convert/lmgc90_surfaces.hpp"
#include "host/convert/lmgc90_translation.hpp"
#include "host/scene/document.hpp"
#include "host/scene/vectors.hpp"

namespace riprap::lmgc90 {

namespace {

constexpr std::size_t most_walls = 1000;

// The face of a slab that looks at all the grains.
struct Side {
  const Body* body;
  Vec<3> point;
  Vec<3> normal;
  std::array<Vec<3>, 2> along;  // in 2D, the second is zero
  std::array<double, 2> reach;
};

class WallMaker {
 public:
  WallMaker(Datbox& box, Materials& materials, SceneDraft& draft)
      : box_(box), materials_(materials), draft_(draft) {}

  void add(const std::vector<const Body*>& bodies) {
    if (bodies.size() > most_walls)
      box_.at(*bodies[most_walls]).fail(fmt::format("expected at most {} walls", most_walls));
    std::vector<Motion> motions;
    for (const Body* body : bodies) {
      if (const std::optional<Side> side = side_of(*body, motions.emplace_back(*body, box_)))
        planes_.push_back(*side);
    }
    if (!add_membrane()) {
      for (std::size_t before = 0; before != planes_.size();) {
        before = planes_.size();
        const std::vector<Side> all = planes_;
        std::erase_if(planes_, [&](const Side& side) { return !is_covered(side, all); });
      }
    }
    for (std::size_t w = 0; w < bodies.size(); ++w) add_wall(*bodies[w], motions[w]);
  }

 private:
  [[nodiscard]] bool repeats(int axis) const {
    return axis < 2 && box_.periods[static_cast<std::size_t>(axis)] > 0;
  }

  [[nodiscard]] std::optional<Side> side_of(const Body& body, const Motion& motion) const {
    const Contactor& slab = body.contactors[0];
    if (body.contactors.size() > 1 || !slab.is_slab() || motion.may_turn() ||
        !materials_.stops_every_grain(slab))
      return std::nullopt;
    const auto axis = [&](int k) {
      return rotation_of<3>(body.orientation)
          .to_world(rotation_of<3>(slab.frame).to_world(unit_vector<3>(k)));
    };
    const double thickness = slab.sizes[static_cast<std::size_t>(box_.dimension - 1)];
    Side side{&body,
              body.placed(slab.centre),
              axis(box_.dimension - 1),
              {axis(0), box_.dimension == 3 ? axis(1) : Vec<3>{}},
              {slab.sizes[0] + thickness, slab.sizes[1] + thickness}};
    for (int i = 0; i < 3; ++i) {
      // An angle has seven digits.
      if (std::abs(side.normal[i]) < 1e-6) side.normal[i] = 0;
      if (repeats(i)
              ? side.normal[i] != 0
              : !motion.slides[static_cast<std::size_t>(i)].is_still() && std::abs(side.normal[i]) < 0.9999)
        return std::nullopt;
    }
    std::array<bool, 2> has_grains{};
    for (const SceneDraft::Group& group : draft_.groups) {
      for (const GrainRow& row : group.rows)
        has_grains[dot(to_vec<3>(row.position) - side.point, side.normal) > 0 ? 1 : 0] = true;
    }
    if (has_grains[0] && has_grains[1]) return std::nullopt;
    side.normal = ((has_grains[0] ? -1 : 1) / norm(side.normal)) * side.normal;
    side.point += thickness * side.normal;
    return side;
  }

  // Whether the slab spans all of its plane that the others and the periods leave to the grains.
  [[nodiscard]] bool is_covered(const Side& side, const std::vector<Side>& all) const {
    const double far = 100 * (side.reach[0] + side.reach[1]);
    FlatFace face{side.point - far * (side.along[0] + side.along[1]),
                  side.point + far * (side.along[0] - side.along[1])};
    if (box_.dimension == 3)
      face.insert(face.end(), {2.0 * side.point - face[0], 2.0 * side.point - face[1]});
    for (const Side& other : all) {
      if (other.body != side.body)
        face = part_within(face, {-1.0 * other.normal, -dot(other.normal, other.point)}, 0);
    }
    for (int i = 0; i < 2; ++i) {
      if (repeats(i))
        face = part_within(part_within(face, {-1.0 * unit_vector<3>(i), 0}, 0),
                           {unit_vector<3>(i), box_.periods[static_cast<std::size_t>(i)]}, 0);
    }
    return !face.empty() && std::ranges::all_of(face, [&](const Vec<3>& corner) {
      return std::abs(dot(corner - side.point, side.along[0])) <= side.reach[0] &&
             std::abs(dot(corner - side.point, side.along[1])) <= side.reach[1];
    });
  }

  // Its platens become planes.
  bool add_membrane() {
    if (!box_.membrane) return false;
    const Membrane& membrane = *box_.membrane;
    std::vector<Side> platens;
    for (const std::size_t number : membrane.platens) {
      const auto side = std::ranges::find(planes_, number, [](const Side& one) { return one.body->number; });
      if (side != planes_.end() && side->normal[1] == (platens.empty() ? 1 : -1)) platens.push_back(*side);
    }
    if (platens.size() < 2 || repeats(0)) {
      box_.remarks.caveat(
          membrane.origin,
          "the membrane is left out; it needs two level slabs with all the grains between them");
      return false;
    }
    Box<1> width;
    for (const SceneDraft::Group& group : draft_.groups) {
      for (const GrainRow& row : group.rows)
        width.merge({{{row.position[0] - row.radius}}, {{row.position[0] + row.radius}}});
    }
    platens[0].point[0] = width.centre()[0];
    planes_ = platens;
    draft_.tables += fmt::format(
        "\n[membrane]\nbetween = [\"body{}\", \"body{}\"]\nradius = {}\npressure = {}\n", membrane.platens[0],
        membrane.platens[1], toml_number(width.size()[0] / 2), toml_number(membrane.pressure));
    box_.remarks.caveat(membrane.origin,
                        "the membrane becomes a sleeve, which presses on the platens too; LMGC90 pushes on "
                        "the outermost disks");
    return true;
  }

  [[nodiscard]] std::string facet_keys(const Body& body) const {
    std::vector<std::string> lists;
    for (const Contactor& part : body.contactors) {
      const std::vector<FlatFace> faces = faces_of(part, box_.dimension);
      std::vector<FlatFace> lines = box_.dimension == 3 ? faces : std::vector<FlatFace>{{faces[0][0]}};
      for (std::size_t k = 0; k < faces.size() && box_.dimension == 2; ++k) lines[0].push_back(faces[k][1]);
      for (const FlatFace& line : lines) {
        std::vector<std::string> corners;
        for (const Vec<3>& own : line) {
          const Vec<3> corner = body.placed(own);
          corners.push_back(
              rounded_list({corner.entries, corner.entries + box_.dimension}, norm(body.centre) + norm(own)));
        }
        lists.push_back(fmt::format("[{}]", fmt::join(corners, ", ")));
      }
      if (part.faces.empty() && !part.is_slab())
        box_.remarks.note(box_.at(body),
                          "what is round in a wall becomes facets, within 0.5 % of its radius");
    }
    return fmt::format("facets = [\n  {},\n]\n", fmt::join(lists, ",\n  "));
  }

  std::string surface_keys(const Body& body) {
    const auto vector = [&](const Vec<3>& v) { return draft_.vector(std::to_array(v.entries)); };
    if (const auto side = std::ranges::find(planes_, &body, &Side::body); side != planes_.end()) {
      box_.remarks.note(box_.at(body), "a wall that closes the grains in becomes an infinite plane");
      return fmt::format("point = {}\nnormal = {}\n", vector(side->point), vector(side->normal));
    }
    const std::string point = fmt::format("point = {}\n", vector(body.centre));
    const Contactor& first = body.contactors[0];
    if (body.contactors.size() > 1 || !first.is_tube()) return point + facet_keys(body);
    if (box_.dimension == 2)
      return point + fmt::format("cylinder = {{ radius = {} }}\n", toml_number(first.sizes[0]));
    box_.remarks.caveat(box_.at(body), "a DNLYC becomes an endless cylinder");
    return point + fmt::format("cylinder = {{ radius = {}, axis = {} }}\n", toml_number(first.sizes[1]),
                               vector(body.placed(unit_vector<3>(2)) - body.centre));
  }

  // A wall has one inertia for all its axes.
  std::string inertia_key(const Body& body, const Motion& motion) {
    std::vector<double> own;
    for (int i = 0; i < 3; ++i) {
      const Vec<3> axis = rotation_of<3>(body.orientation).to_body(unit_vector<3>(i));
      if (motion.turns[static_cast<std::size_t>(i)].is_free)
        own.push_back(dot(axis, times<3>(body.inertia, axis)));
    }
    const auto [least, most] = std::ranges::minmax(own);
    if (most > (1 + 1e-4) * least)
      box_.remarks.caveat(box_.at(body),
                          "a wall that turns freely gets its largest inertia about every axis");
    return fmt::format("inertia = {}\n", toml_number(box_.density_of(body) * most));
  }

  void add_wall(const Body& body, const Motion& motion) {
    const bool is_free = motion.slides_freely() || motion.turns_freely();
    std::string& text = draft_.tables;
    text += fmt::format(
        "\n[walls.body{}]\nmaterial = \"{}\"\n{}", body.number,
        materials_.add(body, body.contactors, is_free ? Materials::Use::free_wall : Materials::Use::wall),
        surface_keys(body));
    if (motion.slides_freely() && !(body.volume > 0))
      box_.remarks.caveat(box_.at(body), "it is free, but the source gives it no mass; give the wall one");
    if (motion.slides_freely())
      text += fmt::format("mass = {}\n", toml_number(box_.density_of(body) * body.volume));
    if (motion.turns_freely()) text += inertia_key(body, motion);
    text += motion.keys(box_.dimension, true);
    if (body.held_temperature && materials_.has_heat())
      text += fmt::format("temperature = {}\n", toml_number(*body.held_temperature));
    for (std::size_t i = 0; i < 3; ++i) {
      if ((motion.slides[i].is_free && motion.velocity.entries[i] != 0) ||
          (motion.turns[i].is_free && motion.spin.entries[i] != 0))
        return box_.remarks.caveat(box_.at(body), "a free wall starts at rest");
    }
  }

  Datbox& box_;
  Materials& materials_;
  SceneDraft& draft_;
  std::vector<Side> planes_;
};

}  // namespace

void add_walls(const std::vector<const Body*>& bodies, Datbox& box, Materials& materials, SceneDraft& draft) {
  WallMaker(box, materials, draft).add(bodies);
}

}  // namespace riprap::lmgc90
