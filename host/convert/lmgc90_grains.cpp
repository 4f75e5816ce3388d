// LMGC90's bodies as grains: a group for each material, drive and kind of shape.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/convert/lmgc90_surfaces.hpp"
#include "host/convert/lmgc90_translation.hpp"
#include "host/geometry/polyhedron.hpp"
#include "host/scene/document.hpp"
#include "host/scene/vectors.hpp"

namespace riprap::lmgc90 {

namespace {

constexpr std::size_t most_groups = 5000;

// Within these shares, the mass and the inertia that LMGC90 takes are those of the shape.
constexpr double same_mass = 1e-5;
constexpr double same_inertia = 1e-3;  // many files give a disk a gyrd of 0.707 radii

template <int D>
class GrainMaker {
 public:
  GrainMaker(Datbox& box, Materials& materials, SceneDraft& draft)
      : box_(box), materials_(materials), draft_(draft) {}

  // False if it is to be a wall.
  bool add(const Body& body) {
    const Origin origin = box_.at(body);
    const auto faulty =
        std::ranges::find_if(body.contactors, [](const Contactor& part) { return !part.fault.empty(); });
    if (body.is_hidden) box_.remarks.note(origin, "a body that the commands hide is left out");
    if (faulty != body.contactors.end()) box_.remarks.caveat(origin, "a body is left out: " + faulty->fault);
    if (body.contactors.empty()) box_.remarks.caveat(origin, "a body with no surface is left out");
    if (body.is_hidden || faulty != body.contactors.end() || body.contactors.empty()) return true;
    if (std::ranges::any_of(body.contactors,
                            [](const Contactor& part) { return part.is_slab() || part.is_tube(); }))
      return false;
    const Motion motion(body, box_);
    if (body.held_temperature && box_.temperature)
      box_.remarks.caveat(origin, "a grain's temperature is not held; only a wall's can be");
    try {
      // Parts that follow one drive stay together by themselves, each with its own law.
      if (motion.slides_freely() || motion.may_turn() ||
          std::ranges::count(body.contactors, "CYLND", &Contactor::kind) > 0) {
        place(body, body.contactors, motion, true);
      } else {
        for (const Contactor& part : body.contactors) place(body, {part}, motion, false);
      }
    } catch (const NoGrain& refusal) {
      if (!motion.slides_freely()) return false;
      box_.remarks.caveat(origin, "a body is left out: " + refusal.why);
    }
    return true;
  }

  void finish() {
    for (Group& group : groups_) {
      std::string& keys = group.draft.keys;
      if (!group.forms.empty()) keys += fmt::format("shape = \"{}\"\n", group.draft.name);
      if (!group.forms.empty()) draft_.tables += fmt::format("\n[shapes.{}]\n", group.draft.name);
      for (const auto& [key, variants] : group.forms) {
        draft_.tables += variants.size() == 1
                             ? fmt::format("{} = {}\n", key, variants[0])
                             : fmt::format("{} = [\n  {},\n]\n", key, fmt::join(variants, ",\n  "));
      }
      draft_.groups.push_back(std::move(group.draft));
    }
  }

 private:
  using Keys = std::map<std::string, std::string>;  // of a shape

  struct NoGrain {
    std::string why;
  };

  struct Group {
    SceneDraft::Group draft;
    std::map<std::string, std::vector<std::string>> forms{};  // by key, a text for each variant
    std::map<Keys, std::size_t> variants{};
  };

  // Where its centre lies in the body's axes, and how far it reaches from there.
  struct Form {
    Keys keys;
    Vec<3> centre;
    double radius;
  };

  static std::vector<double> inertia_entries(const Vec<9>& tensor) {
    if (D == 2) return {tensor[8]};
    return {tensor[0], tensor[4], tensor[8], tensor[1], tensor[5], tensor[2]};
  }

  Keys keys_of(const Outline<D>& outline) const {
    double size = 0;
    for (const Vec<D>& point : outline.points) size = std::max(size, norm(point));
    std::vector<std::string> rows;
    for (std::size_t k = 0; k < outline.points.size(); ++k) {
      std::vector<double> row(outline.points[k].entries, outline.points[k].entries + D);
      if (!outline.radii.empty()) row.push_back(outline.radii[k]);
      rows.push_back(rounded_list(row, size));
    }
    Keys keys{{outline.radii.empty() ? "vertices" : "spheres", fmt::format("[{}]", fmt::join(rows, ", "))}};
    rows.clear();
    for (auto corner = outline.triangles.begin(); corner != outline.triangles.end(); corner += 3)
      rows.push_back(fmt::format("[{}]", fmt::join(corner, corner + 3, ", ")));
    if (!rows.empty()) keys["faces"] = fmt::format("[{}]", fmt::join(rows, ", "));
    return keys;
  }

  static void state_mass(double volume, const Vec<9>& inertia, int digits, Keys& keys) {
    keys["volume"] = fmt::format("{:.{}g}", volume, digits);
    keys["inertia"] = D == 2 ? fmt::format("{:.{}g}", inertia[8], digits)
                             : rounded_list(inertia_entries(inertia), norm(inertia), digits);
  }

  // One whose mass is not its own is a clump of one, drawn at a radius of 1 so that all sizes share it.
  Form ball_form(const Body& body, const Contactor& ball, bool weighs) const {
    const double radius = ball.sizes[0];
    Form form{{}, ball.centre, radius};
    if (!weighs || (std::abs(body.volume / ball.volume - 1) <= same_mass &&
                    norm(body.inertia - ball.inertia) <= same_inertia * norm(ball.inertia)))
      return form;
    form.keys = keys_of({{{}}, {1}});
    const double scale = ball_volume<D>(1) / ball_volume<D>(radius);
    state_mass(scale * body.volume, (scale / (radius * radius)) * body.inertia, 6, form.keys);
    return form;
  }

  Form shaped_form(const Body& body, const std::vector<Contactor>& parts, bool weighs) {
    const Outline<D> outline = outline_of<D>(parts);
    Keys keys = keys_of(outline);
    auto known = shapes_.find(keys);
    if (known == shapes_.end()) {
      const SizedOutline<D> shape = sized(outline, {"its shape", ""});
      known = shapes_.emplace(keys, std::pair{shape, moments_of(shape.unit)}).first;
    }
    const auto& [shape, moments] = known->second;
    const double scale = ball_volume<D>(shape.radius) / ball_volume<D>(1);
    Vec<9> miss = body.inertia;
    for (int i = 0; i < D * D; ++i) {
      const double second = scale * shape.radius * shape.radius * moments.second[i];
      if (D == 3) miss[i] += second;
      for (int k = D == 3 ? 0 : 2; k < 3 && i % (D + 1) == 0; ++k) miss[4 * k] -= second;
    }
    Form form{keys, {}, shape.radius};
    if (!weighs ||
        (std::abs(body.volume / (scale * moments.volume) - 1) <= same_mass &&
         norm(shape.centre) <= same_mass * shape.radius && norm(miss) <= same_inertia * norm(body.inertia))) {
      std::copy_n(shape.centre.entries, D, form.centre.entries);
      return form;
    }
    state_mass(body.volume, body.inertia, 12, form.keys);
    form.radius = weighed(shape, body.volume, inertia_entries(body.inertia), {"its shape", ""}).radius;
    return form;
  }

  Group& group_for(const Body& body, const std::string& material, const std::string& drive,
                   const Keys& shape) {
    std::string kind = material + drive;
    for (const auto& [key, text] : shape) kind += key;
    const auto [entry, is_new] = group_numbers_.try_emplace(kind, groups_.size());
    if (!is_new) return groups_[entry->second];
    if (groups_.size() == most_groups)
      box_.at(body).fail(fmt::format("expected at most {} kinds of drive", most_groups));
    std::string name = material + (shape.contains("spheres") ? "_clumps" : "");
    if (!drive.empty() || names_.contains(name)) name += fmt::format("_body{}", body.number);
    while (!names_.insert(name).second) name += "_";
    return groups_.emplace_back(Group{{name, fmt::format("material = \"{}\"\n{}", material, drive)}});
  }

  void place(const Body& body, const std::vector<Contactor>& parts, const Motion& motion, bool weighs) {
    Form form;
    try {
      const bool is_ball = parts.size() == 1 && parts[0].is_ball() && (!weighs || norm(parts[0].centre) == 0);
      form = is_ball ? ball_form(body, parts[0], weighs) : shaped_form(body, parts, weighs);
    } catch (const InputError& error) {
      throw NoGrain{error.what()};
    }
    if (form.keys.contains("volume"))
      box_.remarks.note(
          box_.at(body),
          "the mass or the inertia that LMGC90 gives a body is not that of its shape, and is kept");
    if (form.keys.contains("vertices") && std::ranges::any_of(parts, &Contactor::is_ball))
      box_.remarks.note(box_.at(body), "in a cluster with polygons, a disk becomes a polygon of 256 sides");
    Group& group =
        group_for(body, materials_.add(body, parts, Materials::Use::grain), motion.keys(D, false), form.keys);
    const Vec<3> position = body.placed(form.centre);
    // Rough walls may share their corners.
    if (!weighs && form.keys.empty() &&
        !centres_
             .insert({position[0], position[1], position[2], form.radius,
                      static_cast<double>(&group - groups_.data())})
             .second)
      return;
    GrainRow row{
        .position = std::to_array(position.entries),
        .radius = form.radius,
        .velocity = std::to_array((motion.velocity + cross(motion.spin, position - body.centre)).entries),
        .spin = D == 2 ? Triple{motion.spin[2]} : std::to_array(motion.spin.entries)};
    if (!form.keys.empty()) {
      const auto [variant, is_new] = group.variants.try_emplace(form.keys, group.variants.size());
      for (const auto& [key, text] : is_new ? form.keys : Keys{}) group.forms[key].push_back(text);
      row.variant = static_cast<double>(variant->second);
      row.orientation = D == 2 ? Vec<4>{{body.orientation[0], body.orientation[3]}} : body.orientation;
    }
    group.draft.rows.push_back(row);
    group.draft.ids.push_back(body.number);
  }

  Datbox& box_;
  Materials& materials_;
  SceneDraft& draft_;
  std::vector<Group> groups_;
  std::map<std::string, std::size_t> group_numbers_;
  std::set<std::string> names_;
  std::set<std::array<double, 5>> centres_;
  std::map<Keys, std::pair<SizedOutline<D>, MassMoments<D>>> shapes_;
};

}  // namespace

template <int D>
std::vector<const Body*> add_grains(Datbox& box, Materials& materials, SceneDraft& draft) {
  GrainMaker<D> maker(box, materials, draft);
  std::vector<const Body*> walls;
  for (const Body& body : box.bodies) {
    if (!maker.add(body)) walls.push_back(&body);
  }
  maker.finish();
  return walls;
}

template std::vector<const Body*> add_grains<2>(Datbox&, Materials&, SceneDraft&);
template std::vector<const Body*> add_grains<3>(Datbox&, Materials&, SceneDraft&);

}  // namespace riprap::lmgc90
