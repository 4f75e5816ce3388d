#include "host/measures/laboratory.hpp"

#include <numbers>

#include "host/measures/coarse_fields.hpp"
#include "host/measures/measures.hpp"
#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

using Readings = std::vector<double>;

double degrees_of(double radians) {
  return radians * 180 / std::numbers::pi;
}

template <class Combine>
Readings combined(Readings one, const Readings& other, const Combine& combine) {
  std::ranges::transform(one, other, one.begin(), combine);
  return one;
}

Readings scaled(Readings values, double factor, double from = 0) {
  for (double& value : values) value = factor * (value - from);
  return values;
}

// The rows of a test, which begin with the last before it.
class TestRows {
 public:
  TestRows(const Series& series, double start) : rows_(series.where("time", start, infinity)) {}

  [[nodiscard]] bool is_empty() const { return rows_.rows.size() < 2; }
  [[nodiscard]] double at_start(const std::string& name) const { return rows_.at(0, name); }
  [[nodiscard]] Readings operator[](const std::string& name) const {
    Readings values = rows_.column(name);
    values.erase(values.begin());
    return values;
  }
  [[nodiscard]] Readings change_of(const std::string& name, double factor = 1) const {
    return scaled((*this)[name], factor, at_start(name));
  }

  // Over a part of the time, weighted by it.
  [[nodiscard]] double mean(const Readings& values, double from, double to) const {
    const Readings times = rows_.column("time");
    const double span = times.back() - times.front();
    double sum = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double share =
          std::min((times[k + 1] - times[0]) / span, to) - std::max((times[k] - times[0]) / span, from);
      if (share > 0) sum += share * values[k];
    }
    return sum / (to - from);
  }
  // Single rows hold impacts, so a peak is the largest mean over a twentieth of the test. Gives its middle
  // too.
  [[nodiscard]] std::pair<double, double> peak(const Readings& values) const {
    std::pair<double, double> most{undefined, 0.5};
    for (int k = 0; k <= 95; ++k) {
      const double value = mean(values, k / 100.0, (k + 5) / 100.0);
      if (std::isnan(most.first) || value > most.first) most = {value, (k + 2.5) / 100};
    }
    return most;
  }
  [[nodiscard]] double around(const Readings& values, double middle) const {
    return mean(values, middle - 0.025, middle + 0.025);
  }
  [[nodiscard]] double late(const Readings& values) const { return mean(values, 0.75, 1); }

 private:
  Series rows_;
};

template <int D>
class Laboratory {
 public:
  Laboratory(const Snapshot<D>& snapshot, Findings& findings, TestRows rows)
      : snapshot_(snapshot), findings_(findings), rows_(std::move(rows)) {}

  Row results;

  void triaxial() {
    const Readings strain = rows_["cumulative_strain_" + up_];
    const Readings axial = rows_["stress_" + up_ + up_];
    const Readings lateral = lateral_stress();
    const Readings deviator = combined(axial, lateral, std::minus{});
    const auto [peak, when] = rows_.peak(deviator);
    results.add("peak_deviator_stress", peak);
    results.add("friction_angle_degrees",
                degrees_of(std::asin(peak / (rows_.around(axial, when) + rows_.around(lateral, when)))));
    results.add("axial_strain_at_peak", rows_.around(strain, when));
    results.add("lateral_stress", rows_.mean(lateral, 0, 1));
    results.add("initial_void_ratio", rows_.at_start("void_ratio"));
    results.add("final_volume_strain", rows_["cumulative_volume_strain"].back());
    draw("axial strain", strain, "deviator stress", deviator, "Axial less lateral stress.");
    draw("axial strain", strain, "volume strain", rows_["cumulative_volume_strain"],
         "Volume strain; dilation is negative.");
  }

  void oedometer() {
    const Readings axial = rows_["stress_" + up_ + up_];
    const Readings voids = rows_["void_ratio"];
    const auto [peak, when] = rows_.peak(axial);
    results.add("peak_axial_stress", peak);
    results.add("k0", rows_.around(lateral_stress(), when) / peak);
    results.add("constrained_modulus", ratio(peak - rows_.at_start("stress_" + up_ + up_),
                                             rows_.around(rows_["cumulative_strain_" + up_], when)));
    results.add("initial_void_ratio", rows_.at_start("void_ratio"));
    results.add("least_void_ratio", std::ranges::min(voids));
    results.add("final_void_ratio", voids.back());
    draw("axial stress", axial, "void ratio", voids, "The compression curve.").log_x = true;
    draw("axial stress", axial, "lateral stress", lateral_stress(), "Its slope under first loading is K0.");
  }

  void direct_shear() {
    const Readings way = rows_.change_of(wall_ + "displacement_x");
    const double sense = way.back() < 0 ? -1 : 1;
    add_friction("shear displacement", scaled(way, sense), scaled(rows_[wall_ + "force_x"], -sense),
                 size_of(rows_[wall_ + "force_" + up_]));
  }

  void ring_shear() {
    const auto [inner, outer] = study_.radii;
    const Readings angle = rows_.change_of(wall_ + "angle_z");
    const double lever = 2 * std::numbers::pi / 3 * (std::pow(outer, 3) - std::pow(inner, 3));
    const Readings torque = rows_[wall_ + "torque_z"];
    const Readings shear = scaled(torque, (rows_.late(torque) < 0 ? -1 : 1) / lever);
    const Readings normal =
        scaled(size_of(rows_[wall_ + "force_z"]), 1 / (std::numbers::pi * (outer * outer - inner * inner)));
    const bool turns = std::abs(angle.back()) > 0;
    add_friction(turns ? "angle" : "time", turns ? size_of(angle) : rows_.change_of("time"), shear, normal);
    results.add("shear_stress", rows_.late(shear));
    results.add("normal_stress", rows_.late(normal));
  }

  void cyclic_shear() {
    const double initial = rows_.at_start("p");
    const Readings shear = scaled(rows_["stress_x" + up_], -1);
    const Series& cycles = findings_.cycles;
    if (!cycles.rows.empty()) {
      const Readings lost = scaled(cycles.column("mean_p"), -1 / initial, initial);
      const auto liquefied = std::ranges::find_if(lost, [](double share) { return share >= 0.95; });
      results.add("cycles_to_liquefaction",
                  liquefied != lost.end() ? static_cast<double>(liquefied - lost.begin() + 1) : undefined);
      results.add("final_pore_pressure_ratio", lost.back());
      draw("cycle", cycles.column("cycle"), "pore pressure ratio", lost,
           "The share of the mean stress that is lost. The sample counts as liquefied at 0.95.");
    }
    results.add("initial_p", initial);
    draw("shear strain", rows_["cumulative_strain_x" + up_], "shear stress", shear, "The loops.");
    draw("p", rows_["p"], "shear stress", shear, "The path of the effective stress.");
  }

  void footing() {
    Box<D> base;
    for (const Vec<D>& corner : snapshot_.model.library->wall_corners[study_.wall]) base.include(corner);
    const double area = base.size()[0] * (D == 2 ? snapshot_.model.scene.depth : base.size()[1]);
    const Readings pressure = scaled(rows_[wall_ + "force_" + up_], 1 / area);
    const Readings settlement = rows_.change_of(wall_ + "displacement_" + up_, -1);
    const auto [peak, when] = rows_.peak(pressure);
    const double unit_weight =
        snapshot_.model.density * rows_.at_start("solid_fraction") * norm(to_vec<D>(snapshot_.stage.gravity));
    results.add("peak_bearing_pressure", peak);
    results.add("settlement_at_peak", rows_.around(settlement, when));
    results.add("bearing_factor", ratio(2 * peak, unit_weight * base.size()[0]));
    results.add("final_settlement", settlement.back());
    draw("settlement", settlement, "bearing pressure", pressure,
         "The force on the footing, over the rectangle around its base.");
  }

  // Lengths count from the column's back, or from its middle if it spreads both ways.
  void collapse() {
    std::vector<std::array<Vec<D>, 2>> places;
    each_selected(snapshot_.model.scene, snapshot_.state, [&](Index id, Index /*group*/, Index selection) {
      const Grain<D>& grain = snapshot_.state.grains[id];
      if (snapshot_.state.owns(id) && id < snapshot_.sample_grains() &&
          snapshot_.stage.grain_drives[selection].slides[0])
        places.push_back({grain.position - grain.travel, grain.position});
    });
    places = communicator().pooled(places);
    if (places.empty()) return;
    std::array<Box<D>, 2> boxes;
    Readings ends;
    for (const auto& [before, now] : places) {
      boxes[0].include(before);
      boxes[1].include(now);
      ends.push_back(now[0]);
    }
    const double d = snapshot_.mean_diameter();
    const std::array spreads{boxes[1].low[0]<boxes[0].low[0] - d, boxes[1].high[0]> boxes[0].high[0] + d};
    const double back = spreads[0] && spreads[1]
                            ? boxes[0].centre()[0]
                            : (spreads[0] ? boxes[0].high[0] + d / 2 : boxes[0].low[0] - d / 2);
    const double width = (boxes[0].size()[0] + d) / (spreads[0] && spreads[1] ? 2 : 1);
    ends = size_of(scaled(ends, 1, back));
    std::ranges::sort(ends);
    // Stray grains roll on far beyond the front.
    const double front = ends[(ends.size() - 1) * 99 / 100] + d / 2;
    results.add("relative_runout", front / width - 1);
    results.add("aspect_ratio", (boxes[0].size()[D - 1] + d) / width);
    results.add("runout", front);
    results.add("final_height", boxes[1].high[D - 1] - boxes[0].low[D - 1] + d);
    const auto outline = [&](std::size_t which) {
      std::map<double, double> tops;
      for (const auto& place : places) {
        double& top = tops[2 * d * (std::floor((place[which][0] - back) / (2 * d)) + 0.5)];
        top = std::max(top, place[which][D - 1] - boxes[0].low[D - 1] + d);
      }
      LeadCurve curve{which == 0 ? "before" : "after", {}, {}};
      for (const auto& [x, top] : tops) {
        curve.x.push_back(x);
        curve.y.push_back(top);
      }
      return curve;
    };
    findings_.lead.push_back({"distance", "height", {outline(0), outline(1)}, "The deposit."});
  }

  void chute() {
    const Series profiles = snapshot_.history.fields.values.empty() ? findings_.profiles : layers_of_fields();
    if (profiles.rows.size() < 4) return;
    const Readings heights = profiles.column("height");
    const Readings solid = profiles.column("solid_fraction");
    const Readings speeds = profiles.column("velocity_x");
    const double thickness = heights[1] - heights[0];
    const double floor = top_of_fixed_grains();
    Readings packed;  // slices within the flow
    for (std::size_t k = 0; k < solid.size(); ++k) {
      if (heights[k] > floor && solid[k] > std::ranges::max(solid) / 2) packed.push_back(solid[k]);
    }
    if (packed.empty()) return;
    std::ranges::sort(packed);
    const double bulk = packed[packed.size() / 2];
    double depth = 0;
    for (std::size_t k = 0; k < heights.size(); ++k)
      depth += solid[k] / bulk * std::clamp(heights[k] + thickness / 2 - floor, 0.0, thickness);
    LeadCurve found{"riprap", {}, {}};
    LeadCurve bagnold{"Bagnold", {}, {}};
    std::array<double, 2> stresses{};
    for (std::size_t k = 0; k < heights.size(); ++k) {
      const double level = (heights[k] - floor) / depth;
      if (heights[k] - thickness / 2 < floor || level >= 1 || std::isnan(speeds[k])) continue;
      found.x.push_back(speeds[k]);
      found.y.push_back(level);
      bagnold.x.push_back(1 - std::pow(1 - level, 1.5));
      stresses = {stresses[0] - profiles.at(k, "stress_x" + up_),
                  stresses[1] + profiles.at(k, "stress_" + up_ + up_)};
    }
    if (found.x.empty()) return;
    const auto inner = [](const Readings& a, const Readings& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    const double top = inner(found.x, bagnold.x) / inner(bagnold.x, bagnold.x);
    bagnold = {bagnold.label, scaled(bagnold.x, top), found.y};
    const Readings misses = combined(found.x, bagnold.x, std::minus{});
    results.add("shear_over_normal_stress", ratio(stresses[0], stresses[1]));
    results.add("slope", ratio(snapshot_.stage.gravity[0], -snapshot_.stage.gravity[D - 1]));
    results.add("surface_velocity", top);
    results.add("bagnold_misfit",
                ratio(std::sqrt(inner(misses, misses) / static_cast<double>(misses.size())), std::abs(top)));
    results.add("flow_depth", depth);
    results.add("bulk_solid_fraction", bulk);
    findings_.lead.push_back({"velocity",
                              "height over depth",
                              {found, bagnold},
                              "The mean velocity, beside the best Bagnold profile."});
    draw("time", rows_.change_of("time"), "kinetic energy", rows_["kinetic_energy"],
         "The flow is steady where this is level.");
  }

  void vibration() {
    const Drive& drive = snapshot_.stage.drives[study_.wall];
    const Readings floor = rows_.change_of(wall_ + "displacement_" + up_);
    const Readings centre =
        rows_.change_of("grains." + snapshot_.model.scene.groups.front().name + "." + up_);
    const Readings lift = combined(centre, floor, std::minus{});
    const double frequency = drive.velocity.ramps[D - 1].frequency;
    results.add("peak_acceleration_over_g",
                ratio(2 * std::numbers::pi * frequency * std::abs(drive.velocity.value[D - 1]),
                      std::abs(snapshot_.stage.gravity[D - 1])));
    results.add("mean_lift", rows_.mean(lift, 0.5, 1));
    results.add("greatest_lift", std::ranges::max(lift));
    results.add("power_dissipated", rows_.change_of("dissipation").back() / rows_.change_of("time").back());
    const Readings times = rows_.change_of("time");
    findings_.lead.push_back({"time",
                              "rise",
                              {{"floor", times, floor}, {"centre of mass", times, centre}},
                              "The bed flies where the two part."});
    draw("time", times, "force on the floor", size_of(rows_[wall_ + "force_" + up_]),
         "The blows of its landings.");
  }

 private:
  static Readings size_of(Readings values) {
    for (double& value : values) value = std::abs(value);
    return values;
  }

  [[nodiscard]] Readings lateral_stress() const {
    return D == 2 ? rows_["stress_xx"]
                  : scaled(combined(rows_["stress_xx"], rows_["stress_yy"], std::plus{}), 0.5);
  }

  // As the profiles, but on a grid that stays, and with the kinetic stress.
  [[nodiscard]] Series layers_of_fields() const {
    const CoarseFields<D> fields = coarse_fields(snapshot_);
    const std::size_t in_layer = fields.nodes.size() / fields.counts[D - 1];
    Series layers;
    for (std::size_t k = 0; k < fields.counts[D - 1]; ++k) {
      double mass = 0;
      double momentum = 0;
      Vec<D * D> stress{};
      for (const auto& node : std::span(fields.nodes).subspan(k * in_layer, in_layer)) {
        mass += node.density;
        momentum += node.density * node.velocity[0];
        stress += node.stress;
      }
      Row row;
      row.add("height", fields.first[D - 1] + static_cast<double>(k) * fields.spacing[D - 1]);
      row.add("solid_fraction", mass / (static_cast<double>(in_layer) * snapshot_.model.density));
      row.add("velocity_x", ratio(momentum, mass));
      add_tensor<D>(row, "stress", (1 / static_cast<double>(in_layer)) * stress);
      layers.append(row);
    }
    return layers;
  }

  // The mean height of their tops; or the sample's bottom, where none is fixed.
  [[nodiscard]] double top_of_fixed_grains() const {
    double count = 0;
    double heights = 0;
    each_selected(snapshot_.model.scene, snapshot_.state, [&](Index id, Index /*group*/, Index selection) {
      if (!snapshot_.state.owns(id) || snapshot_.stage.grain_drives[selection].slides[0]) return;
      ++count;
      heights += snapshot_.state.grains[id].position[D - 1] + snapshot_.state.grains[id].radius;
    });
    communicator().add(count, heights);
    return count > 0 ? heights / count : snapshot_.enclosure.bounds.low[D - 1];
  }

  LeadChart& draw(const std::string& x_label, Readings x, const std::string& y_label, Readings y,
                  const std::string& caption) {
    return findings_.lead.emplace_back(
        LeadChart{x_label, y_label, {{y_label, std::move(x), std::move(y)}}, caption});
  }

  void add_friction(const std::string& label, const Readings& way, const Readings& shear,
                    const Readings& normal) {
    const auto [peak, when] = rows_.peak(shear);
    const double residual = ratio(rows_.late(shear), rows_.late(normal));
    results.add("peak_friction", ratio(peak, rows_.around(normal, when)));
    results.add("residual_friction", residual);
    results.add("residual_friction_angle_degrees", degrees_of(std::atan(residual)));
    results.add("dilation", rows_.change_of("size_" + up_).back());
    draw(label, way, "shear over normal stress", combined(shear, normal, ratio),
         "The friction that the sample gives.");
    draw(label, way, "change of height", rows_.change_of("size_" + up_), "Dilation.");
  }

  const Snapshot<D>& snapshot_;
  const Study& study_ = snapshot_.model.scene.study;
  Findings& findings_;
  TestRows rows_;
  std::string up_ = axis_name(D - 1);
  std::string wall_ = study_.wall < snapshot_.model.scene.walls.size()
                          ? "walls." + snapshot_.model.scene.walls[study_.wall].name + "."
                          : "";
};

}  // namespace

template <int D>
void add_laboratory_results(const Snapshot<D>& snapshot, Findings& findings) {
  const Study& study = snapshot.model.scene.study;
  const std::size_t first = study.prepared_by ? *study.prepared_by + 1 : 0;
  const std::vector<double>& starts = snapshot.state.clock.stage_starts;
  if (!study.test || first >= starts.size()) return;
  TestRows rows(snapshot.history.series, starts[first]);
  if (rows.is_empty()) return;
  using Lab = Laboratory<D>;
  constexpr std::array tests{&Lab::triaxial,   &Lab::oedometer,    &Lab::direct_shear,
                             &Lab::ring_shear, &Lab::cyclic_shear, &Lab::footing,
                             &Lab::collapse,   &Lab::chute,        &Lab::vibration};
  Lab laboratory(snapshot, findings, std::move(rows));
  (laboratory.*tests[static_cast<std::size_t>(*study.test)])();
  auto& all = findings.results.values;
  const auto& own = laboratory.results.values;
  std::erase_if(all, [&](const auto& result) {
    return std::ranges::count(own, result.first, &std::pair<std::string, double>::first) > 0;
  });
  all.insert(all.begin(), own.begin(), own.end());
}

template void add_laboratory_results(const Snapshot<2>&, Findings&);
template void add_laboratory_results(const Snapshot<3>&, Findings&);

}  // namespace riprap
