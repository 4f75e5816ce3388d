// Turns LMGC90's bodies, drives and laws into ours, and lists what has no counterpart.
#include <fmt/format.h>

#include <numeric>
#include <set>
#include <utility>

#include "host/geometry/outline.hpp"
#include "host/import/scene_draft.hpp"
#include "host/scene/document.hpp"
#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

Triple triple_of(const Vec<3>& v) {
  return {v[0], v[1], v[2]};
}

// DISKb and SPHEb are disks and spheres off their body's centre.
std::string plain_kind(const std::string& kind) {
  return kind == "DISKb" ? "DISKx" : (kind == "SPHEb" ? "SPHER" : kind);
}

// Its fields coo1, coo2, ..., a point at a time.
template <int D>
std::vector<Vec<D>> points_in(const Contactor& contactor) {
  std::vector<Vec<D>> points;
  int axis = 0;
  for (const auto& [name, value] : contactor.values) {
    if (!name.starts_with("coo")) continue;
    if (axis == 0) points.emplace_back();
    points.back()[axis] = value;
    axis = (axis + 1) % D;
  }
  return points;
}

template <int D>
class DatboxTranslator {
 public:
  explicit DatboxTranslator(const Datbox& box)
      : box_(box),
        draft_{.dimension = D, .time_step = box.time_step, .steps = box.steps, .notes = box.notes} {}

  SceneDraft translate() {
    for (const DatboxBody& body : box_.bodies) {
      if (!is_wall(body)) add_grain(body);
    }
    if (groups_.empty()) Origin{box_.folder.string(), ""}.fail("it holds no body that could become a grain");
    for (const DatboxBody& body : box_.bodies) {
      if (is_wall(body)) add_wall(body);
    }
    draft_.top =
        "gravity = " + draft_.vector(box_.gravity.value_or(D == 2 ? Triple{0, -9.81} : Triple{0, 0, -9.81})) +
        "\n";
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (box_.periods[axis] > 0)
        draft_.top +=
            fmt::format("cell.periodic.{} = [0.0, {}]\n", axis_names[axis], toml_number(box_.periods[axis]));
    }
    for (const Kind& kind : kinds_) {
      draft_.tables += fmt::format("\n[materials.{}]\n", kind.name);
      if (kind.density > 0) draft_.tables += fmt::format("density = {}\n", toml_number(kind.density));
    }
    add_laws();
    for (auto& [name, group] : groups_) add_group(name, group);
    draft_.tables += walls_;
    for (const auto& [text, lines] : troubles_)
      draft_.notes.push_back(
          fmt::format("{}:{}: {}{}", (box_.folder / "BODIES.DAT").string(), lines[0], text,
                      lines.size() > 1 ? fmt::format(" (and {} more)", lines.size() - 1) : ""));
    return std::move(draft_);
  }

 private:
  // A material: bodies of one behaviour, contactor and colour.
  struct Kind {
    std::string name;
    std::string behaviour;
    Contactor contactor;
    double density;  // zero for a wall
  };

  struct Group {
    std::string material;
    std::string shape_key;  // empty for round grains
    std::vector<std::string> variants;
    std::map<std::string, std::pair<std::size_t, SizedOutline<D>>> known;
    std::vector<GrainRow> rows;
  };

  static bool is_wall(const DatboxBody& body) {
    return body.contactors.size() == 1 && body.contactors[0].kind == (D == 2 ? "JONCx" : "PLANx");
  }
  void trouble(const DatboxBody& body, const std::string& text) { troubles_[text].push_back(body.line); }

  double density_of(const DatboxBody& body) const {
    const auto found = box_.densities.find(body.behaviour);
    if (found == box_.densities.end())
      Origin{fmt::format("{}:{}", (box_.folder / "BODIES.DAT").string(), body.line), "behav"}.fail(
          fmt::format("BULK_BEHAV.DAT has no rigid behaviour '{}'", body.behaviour));
    return found->second;
  }

  std::string material_of(const DatboxBody& body) {
    const Contactor contactor{plain_kind(body.contactors[0].kind), body.contactors[0].colour};
    for (const Kind& kind : kinds_) {
      if (kind.behaviour == body.behaviour && kind.contactor.kind == contactor.kind &&
          kind.contactor.colour == contactor.colour)
        return kind.name;
    }
    if (kinds_.size() == 1000) Origin{box_.folder.string(), ""}.fail("expected at most 1000 kinds of body");
    std::string name = contactor.kind + "_" + (body.behaviour + "_" + contactor.colour).substr(0, 40);
    std::replace_if(
        name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    if (std::any_of(kinds_.begin(), kinds_.end(), [&](const Kind& kind) { return kind.name == name; }))
      name += fmt::format("-{}", kinds_.size());
    return kinds_.emplace_back(Kind{name, body.behaviour, contactor, is_wall(body) ? 0 : density_of(body)})
        .name;
  }

  // Empty if we have no such shape.
  static Outline<D> outline_of(const DatboxBody& body) {
    if (body.contactors.size() == 1 && body.contactors[0].kind == (D == 2 ? "POLYG" : "POLYR"))
      return {points_in<D>(body.contactors[0])};
    Outline<D> clump;
    for (const Contactor& contactor : body.contactors) {
      const double radius = value_named(contactor.values, "byrd").value_or(0);
      if (plain_kind(contactor.kind) != (D == 2 ? "DISKx" : "SPHER") ||
          contactor.colour != body.contactors[0].colour || !(radius > 0))
        return {};
      const std::vector<Vec<D>> shift = points_in<D>(contactor);
      clump.points.push_back(shift.empty() ? Vec<D>{} : shift[0]);
      clump.radii.push_back(radius);
    }
    return clump;
  }

  void add_grain(const DatboxBody& body) {
    if (const std::optional<GrainRow> row = round_grain(box_, body)) {
      Group& group = groups_[material_of(body)];
      group.material = material_of(body);
      group.rows.push_back(*row);
      return weigh(body, ball_volume<D>(row->radius));
    }
    const Outline<D> outline = outline_of(body);
    if (outline.points.empty())
      return trouble(body, fmt::format("a body of {} contactors {} is left out", body.contactors.size(),
                                       body.contactors.empty() ? "" : body.contactors[0].kind));
    std::vector<std::string> rows;
    for (std::size_t k = 0; k < outline.points.size(); ++k) {
      Triple point{};
      std::copy_n(outline.points[k].entries, D, point.begin());
      std::string& row = rows.emplace_back(draft_.vector(point));
      if (!outline.radii.empty()) row.insert(row.size() - 1, ", " + toml_number(outline.radii[k]));
    }
    const std::string text = fmt::format("[{}]", fmt::join(rows, ", "));
    const std::string material = material_of(body);
    const std::string name = material + (outline.radii.empty() ? "" : "_clumps");
    if (!groups_.contains(name) || !groups_[name].known.contains(text)) {
      SizedOutline<D> shape;
      try {
        shape = sized(outline, {"a body is left out", ""});
      } catch (const InputError& error) {
        const std::string why = error.what();
        return trouble(body, why.substr(0, why.find(", and (")));
      }
      Group& group = groups_[name];
      group.material = material;
      group.shape_key = outline.radii.empty() ? "vertices" : "spheres";
      group.known[text] = {group.variants.size(), shape};
      group.variants.push_back(text);
    }
    const auto& [variant, shape] = groups_[name].known[text];
    Vec<3> lever{};
    std::copy_n(shape.centre.entries, D, lever.entries);
    lever = rotation_of<3>(body.orientation).to_world(lever);
    groups_[name].rows.push_back(
        {.position = triple_of(to_vec<3>(body.position) + lever),
         .radius = shape.radius,
         .velocity = triple_of(to_vec<3>(body.velocity) + cross(to_vec<3>(body.spin), lever)),
         .spin = D == 2 ? Triple{body.spin[2]} : body.spin,
         .variant = static_cast<double>(variant),
         .orientation = D == 2 ? Vec<4>{{body.orientation[0], body.orientation[3]}} : body.orientation});
    weigh(body, body.mean_radius > 0
                    ? moments_of(shape.unit).volume * ball_volume<D>(shape.radius) / ball_volume<D>(1)
                    : 0);
  }

  void weigh(const DatboxBody& body, double volume) {
    if (body.mean_radius > 0 && std::abs(ball_volume<D>(body.mean_radius) / volume - 1) > 0.01)
      trouble(body, "a body's avrd is not that of its shape; its mass and inertia come from the shape");
    if (!body.drives.empty()) trouble(body, "a grain's drives are left out, so it is free");
  }

  void add_group(const std::string& name, Group& group) {
    std::string keys = fmt::format("material = \"{}\"\n", group.material);
    if (!group.shape_key.empty()) {
      keys += fmt::format("shape = \"{}\"\n", name);
      draft_.tables += fmt::format("\n[shapes.{}]\n{} = [\n  {},\n]\n", name, group.shape_key,
                                   fmt::join(group.variants, ",\n  "));
    }
    draft_.groups.push_back({name, keys, std::move(group.rows)});
  }

  // The face of a slab that looks at the grains.
  void add_wall(const DatboxBody& body) {
    const NamedValues& sizes = body.contactors[0].values;
    if (sizes.size() < D) return trouble(body, "a wall without its half sides is left out");
    const Rotation<3> axes = rotation_of<3>(body.orientation);
    Vec<3> normal = axes.to_world(unit_vector<3>(D - 1));
    std::array<std::size_t, 2> sides{};
    for (const auto& [name, group] : groups_) {
      for (const GrainRow& row : group.rows)
        ++sides[dot(to_vec<3>(row.position) - to_vec<3>(body.position), normal) > 0 ? 1 : 0];
    }
    if (sides[0] > sides[1]) normal = -1.0 * normal;
    const Vec<3> face = to_vec<3>(body.position) + sizes[D - 1].second * normal;
    const bool is_plane = std::min(sides[0], sides[1]) == 0;
    walls_ += fmt::format("\n[walls.body{}]\nmaterial = \"{}\"\npoint = {}\n", &body - box_.bodies.data() + 1,
                          material_of(body), draft_.vector(triple_of(face)));
    if (is_plane) {
      walls_ += "normal = " + draft_.vector(triple_of(normal)) + "\n";
      trouble(body, "a wall of finite size becomes an infinite plane");
    } else {
      std::vector<std::string> corners;
      for (const Vec<2>& sign : {Vec<2>{{-1, -1}}, {{1, -1}}, {{1, 1}}, {{-1, 1}}})
        corners.push_back(draft_.vector(triple_of(
            face + axes.to_world({{sign[0] * sizes[0].second, D == 3 ? sign[1] * sizes[1].second : 0, 0}}))));
      corners.resize(D == 2 ? 2 : 4);
      walls_ += fmt::format("facets = [{}]\n", fmt::join(corners, ", "));
      trouble(body, "a wall with grains on both sides loses its thickness");
    }
    add_drives(body, is_plane ? normal : Vec<3>{});
  }

  void add_drives(const DatboxBody& body, const Vec<3>& normal) {
    std::array<Vec<3>, 2> speeds{};  // of translation and rotation
    Vec<3> force{};
    Vec<3> free{{1, 1, D - 2}};
    int held_turns = 0;
    std::optional<Interval> ramp;
    for (const auto& [is_force, axis, terms] : body.drives) {
      const bool turns = axis >= D;
      const int i = static_cast<int>(turns ? (D == 2 ? 2 : axis - D) : axis);
      held_turns += turns && !is_force ? 1 : 0;
      if (!turns && !is_force) free[i] = 0;
      if (terms[1] != 0 && terms[2] != 0) trouble(body, "the oscillating part of a wall's drive is left out");
      const double value = terms[0] + (terms[2] == 0 ? terms[1] * rotated<2>({{1, 0}}, {{terms[3]}})[0] : 0);
      if (value == 0 || (terms[4] == 0 && terms[5] == 0)) continue;
      if (is_force && turns) trouble(body, "a torque on a wall is left out");
      if (is_force && turns) continue;
      (is_force ? force : speeds[turns ? 1 : 0])[i] = value;
      if (ramp && *ramp != Interval{terms[4], terms[5]})
        trouble(body, "a wall's drives have different ramps; all get the first");
      ramp = ramp.value_or(Interval{terms[4], terms[5]});
    }
    const bool is_loaded = dot(product(free, normal), normal) > 1 - 1e-6;
    if (std::accumulate(free.entries, free.entries + 3, 0.0) > (is_loaded ? 1 : 0) ||
        held_turns < spin_size<D>)
      trouble(body, "a wall that is free to slide or turn is held instead");
    if (is_loaded) {
      const NamedValues& sizes = body.contactors[0].values;
      const double slab = 4 * sizes[0].second * sizes[1].second * (D == 3 ? 2 * sizes[D - 1].second : 1);
      walls_ += fmt::format(
          "mass = {}\nforce = {}\n",
          toml_number(density_of(body) * (body.mean_radius > 0 ? ball_volume<D>(body.mean_radius) : slab)),
          toml_number(dot(force, normal) + 0.0));
      speeds[0] -= dot(speeds[0], normal) * normal;
      if (norm(std::exchange(speeds[1], {})) > 0) trouble(body, "a loaded wall's spin is left out");
      if (norm(to_vec<3>(body.velocity)) > 0) trouble(body, "a loaded wall starts at rest");
    }
    if (norm(speeds[0]) > 0) walls_ += "velocity = " + draft_.vector(triple_of(speeds[0])) + "\n";
    if (norm(speeds[1]) > 0) {
      walls_ += "spin = " +
                (D == 2 ? toml_number(speeds[1][2])
                        : draft_.vector(triple_of(rotation_of<3>(body.orientation).to_world(speeds[1])))) +
                "\n";
      trouble(body, "a wall turns about the middle of its face, not about its centre");
    }
    if (ramp && (is_loaded || norm(speeds[0]) + norm(speeds[1]) > 0)) add_ramp((*ramp)[0], (*ramp)[1]);
  }

  void add_ramp(double start, double slope) {
    if (start >= 1 && slope >= 0) return;
    const auto factor = [&](double time) { return std::clamp(start + slope * time, -1.0, 1.0); };
    std::set<double> times{0, 1};
    if (slope != 0) times = {0, std::max((1 - start) / slope, 0.0), std::max((-1 - start) / slope, 0.0)};
    if (times.size() == 1) times.insert(1);
    std::vector<std::string> points;
    points.reserve(times.size());
    for (const double time : times)
      points.push_back(fmt::format("[{}, {}]", toml_number(time), toml_number(factor(time))));
    walls_ += fmt::format("ramp = [{}]\n", fmt::join(points, ", "));
  }

  std::string law_keys(const std::string& name, const DatboxLaw& law) {
    const std::map<std::string, std::string> ours{{"fric", "friction"},    {"dyfr", "friction"},
                                                  {"rstn", "restitution"}, {"rstt", "tangential_restitution"},
                                                  {"cohn", "cohesion"},    {"Wthk", "cohesion_range"},
                                                  {"stif", "stiffness"},   {"F/gp", "stiffness"}};
    const std::set<std::string> same{"IQS_CLB",    "IQS_DS_CLB",     "RST_CLB",
                                     "RST_DS_CLB", "IQS_WET_DS_CLB", "ELASTIC_REPELL_CLB"};
    const auto note = [&](const std::string& text) {
      law_notes_.insert(fmt::format("{}: {}: {}", (box_.folder / "TACT_BEHAV.DAT").string(), name, text));
    };
    if (!same.contains(law.kind))
      note(fmt::format("{} becomes the rigid law, with its friction alone", law.kind));
    std::map<std::string, double> keys;
    for (const auto& [field, value] : law.values) {
      const auto key = ours.find(field);
      const bool fits = key != ours.end() && (same.contains(law.kind) || key->second == "friction") &&
                        (field != "rstt" || value <= value_named(law.values, "rstn").value_or(0));
      if (fits && (value != 0 || key->second == "friction")) keys[key->second] = value;
      if (!fits && value != 0 && !(field == "stfr" && value == value_named(law.values, "dyfr")))
        note(fmt::format("{} = {:g} is left out", field, value));
    }
    if (law.kind == "ELASTIC_REPELL_CLB" && !keys.contains("stiffness"))
      note("no stiffness was found, so it becomes the rigid law");
    std::string text = keys.contains("stiffness") ? "law = \"linear\"\n" : "";
    for (const auto& [key, value] : keys) text += fmt::format("{} = {}\n", key, toml_number(value));
    return text;
  }

  void add_laws() {
    draft_.tables += "\n[contacts.default]\nfriction = 0.0\n";
    const auto is = [](const Contactor& a, const Contactor& b) {
      return plain_kind(a.kind) == b.kind && a.colour == b.colour;
    };
    int count = 0;
    for (auto a = kinds_.begin(); a != kinds_.end(); ++a) {
      for (auto b = a; b != kinds_.end() && a->density > 0; ++b) {
        const auto sight = std::find_if(box_.sights.begin(), box_.sights.end(), [&](const Sight& s) {
          return (is(s.sides[0], a->contactor) && is(s.sides[1], b->contactor)) ||
                 (is(s.sides[1], a->contactor) && is(s.sides[0], b->contactor));
        });
        if (sight == box_.sights.end()) {
          law_notes_.insert(
              fmt::format("{}: {} and {} pass through each other there, and meet without friction here",
                          (box_.folder / "TACT_BEHAV.DAT").string(), a->name, b->name));
          continue;
        }
        draft_.tables += fmt::format("\n[contacts.pair{}]\nbetween = [\"{}\", \"{}\"]\n{}", ++count, a->name,
                                     b->name, law_keys(sight->law, box_.laws.at(sight->law)));
      }
    }
    draft_.notes.insert(draft_.notes.end(), law_notes_.begin(), law_notes_.end());
  }

  const Datbox& box_;
  SceneDraft draft_;
  std::vector<Kind> kinds_;  // the grains' first
  std::map<std::string, Group> groups_;
  std::string walls_;
  std::map<std::string, std::vector<std::size_t>> troubles_;  // with the lines of their bodies
  std::set<std::string> law_notes_;
};

}  // namespace

SceneDraft draft_of(const Datbox& box) {
  return box.dimension == 2 ? DatboxTranslator<2>(box).translate() : DatboxTranslator<3>(box).translate();
}

}  // namespace riprap
