// The turning points come from the drive itself, so they do not depend on where the rows fall.
#include "host/measures/fretting.hpp"

#include <fmt/format.h>

#include <functional>

#include "host/measures/measures.hpp"
#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

// Something that a stage can drive along x, and its columns of the series.
struct Slider {
  std::string force;  // less its axis; empty for the cell, which has a stress
  std::function<double(const Stage&, const std::function<double(std::size_t)>& time_since)> velocity;
};

std::vector<Slider> sliders_of(const Scene& scene) {
  std::vector<Slider> all;
  const auto add = [&](const std::string& name, std::vector<Drive> Stage::*drives, std::size_t k) {
    all.push_back({name + ".force_", [=](const Stage& stage, const auto& time_since) {
                     const Drive& drive = (stage.*drives)[k];
                     const double time = time_since(drive.since_stage);
                     return drive.active ? drive.velocity.at(time)[0] + drive.surface.at(time)[0] : 0;
                   }});
  };
  for (std::size_t w = 0; w < scene.walls.size(); ++w) add("walls." + scene.walls[w].name, &Stage::drives, w);
  for (std::size_t g = 0; g < scene.groups.size(); ++g)
    add("grains." + scene.groups[g].name, &Stage::grain_drives, g);
  for (std::size_t z = 0; z < scene.zones.size(); ++z)
    add("zones." + scene.zones[z].name, &Stage::grain_drives, scene.groups.size() + z);
  for (std::size_t s = 0; s < scene.sets.size(); ++s) {
    all.push_back({"meshes." + scene.meshes[scene.sets[s].mesh].name + ".contact_force_",
                   [=](const Stage& stage, const auto& time_since) {
                     const SetDrive& drive = stage.set_drives[s];
                     return drive.velocity[0].value_or(0) *
                            drive.velocity_ramp.at(time_since(drive.since_stage));
                   }});
  }
  all.push_back({"", [](const Stage& stage, const auto& time_since) {
                   return stage.cell.shear_rate * stage.cell.ramp.at(time_since(stage.cell.since_stage));
                 }});
  return all;
}

// Linear between the samples, and constant beyond them.
double value_at_time(const std::vector<double>& times, const std::vector<double>& values, double time) {
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  if (after == 0 || after == times.size()) return after == 0 ? values.front() : values.back();
  return values[after - 1] +
         (values[after] - values[after - 1]) * (time - times[after - 1]) / (times[after] - times[after - 1]);
}

// The slide of the study's stage, and of those that are repeated with it.
class Slide {
 public:
  Slide(const Scene& scene, const Clock& clock) : scene_(scene), clock_(clock) {
    const std::size_t first = scene.study.sheared_by.value_or(0);
    times.push_back(clock.stage_starts[first]);
    for (std::size_t s = first; s < clock.stage_starts.size() &&
                                (s == first || (scene.stages[first].cycle > 0 && scene.stages[s].cycle > 0));
         ++s)
      add_times(s);
    // The first body that is driven, against the next that is driven otherwise.
    std::vector<double> first_ways;
    for (const Slider& candidate : sliders_of(scene)) {
      const std::vector<double> own = ways_of(candidate);
      if (largest_size(own) == 0 || own == first_ways) continue;
      if (!first_ways.empty()) {
        std::ranges::transform(ways, own, ways.begin(), std::minus{});
        break;
      }
      slider = candidate;
      ways = first_ways = own;
    }
  }

  // Among the samples. The start and the end count only if they bound a whole stroke.
  [[nodiscard]] std::vector<std::size_t> turning_points() const {
    std::vector<std::size_t> turns{0};
    const double noise = 1e-6 * largest_size(ways);
    std::size_t furthest = 0;
    for (std::size_t k = 1; k < ways.size(); ++k) {
      const double stroke = ways[furthest] - ways[turns.back()];
      const double onward = (ways[k] - ways[furthest]) * (stroke < 0 ? -1 : 1);
      if (onward < -noise && std::abs(stroke) > noise) turns.push_back(furthest);
      if (onward > 0 || onward < -noise) furthest = k;
    }
    turns.push_back(furthest);
    if (turns.size() < 3) return {};
    const auto stroke = [&](std::size_t k) { return std::abs(ways[turns[k + 1]] - ways[turns[k]]); };
    const bool starts_within = stroke(0) < 0.9 * stroke(1);
    if (stroke(turns.size() - 2) < 0.9 * stroke(turns.size() - 3)) turns.pop_back();
    if (starts_within) turns.erase(turns.begin());
    return turns;
  }

  Slider slider;
  std::vector<double> times;
  std::vector<double> ways;  // none if nothing is driven along x

 private:
  void add_times(std::size_t s) {
    const double start = clock_.stage_starts[s];
    const double end = s + 1 < clock_.stage_starts.size() ? clock_.stage_starts[s + 1] : clock_.time();
    std::vector<double> own{end};
    double samples = 1;
    scene_.stages[s].each_ramp([&](const Ramp& ramp, std::size_t since_stage) {
      if (!ramp.is_constant()) samples = std::max({samples, 4000.0, 400 * ramp.frequency * (end - start)});
      for (const Interval& point : ramp.points)
        own.push_back(std::clamp(clock_.stage_starts[since_stage] + point[0], start, end));
    });
    const auto count = static_cast<std::int64_t>(std::min(samples, 1e7));
    for (std::int64_t k = 1; k < count; ++k)
      own.push_back(start + (end - start) * static_cast<double>(k) / static_cast<double>(count));
    std::ranges::sort(own);
    for (const double time : own) {
      if (time <= times.back()) continue;
      times.push_back(time);
      stages_.push_back(s);
    }
  }

  [[nodiscard]] std::vector<double> ways_of(const Slider& body) const {
    std::vector<double> own{0};
    for (std::size_t k = 0; k < stages_.size(); ++k) {
      const auto time_since = [&](std::size_t stage) {
        return (times[k] + times[k + 1]) / 2 - clock_.stage_starts[stage];
      };
      own.push_back(own.back() +
                    (times[k + 1] - times[k]) * body.velocity(scene_.stages[stages_[k]], time_since));
    }
    return own;
  }

  const Scene& scene_;
  const Clock& clock_;
  std::vector<std::size_t> stages_;  // of the intervals between the times
};

}  // namespace

std::int64_t rows_for_loops(const Scene& scene, std::int64_t stage) {
  if (scene.study.sheared_by != static_cast<std::size_t>(stage)) return 0;
  const Stage& own = scene.stages[static_cast<std::size_t>(stage)];
  double rows = 0;
  own.each_ramp([&](const Ramp& ramp, std::size_t /*since_stage*/) {
    rows = std::max(
        {rows, 40 * ramp.frequency * own.duration.value_or(0), 2 * static_cast<double>(ramp.points.size())});
  });
  return std::llround(std::min(rows, 1e5));
}

template <int D>
void add_loops(const Snapshot<D>& snapshot, Findings& findings) {
  const Slide slide(snapshot.model.scene, snapshot.state.clock);
  const std::vector<std::size_t> turns = slide.turning_points();
  const Series& series = snapshot.history.series;
  const std::string up = axis_name(D - 1);
  const bool is_cell = slide.slider.force.empty();
  if (turns.size() < 3 || (!is_cell && !series.has(slide.slider.force + up))) return;

  // The cell's way is a strain, so its forces are stresses times its volume.
  const std::vector<double> times = series.column("time");
  const std::vector<double> work = series.column("work_of_drives");
  const std::vector<double> volumes = series.column("volume");
  std::vector<double> drags = series.column(is_cell ? "stress_x" + up : slide.slider.force + "x");
  const std::vector<double> loads = series.column(is_cell ? "stress_" + up + up : slide.slider.force + up);
  std::vector<double> impulses{0};
  for (std::size_t k = 1; k < times.size(); ++k) {
    const double scale = is_cell ? volumes[k] : 1;
    drags[k] *= -scale;
    impulses.push_back(impulses.back() +
                       (std::isnan(loads[k]) ? 0 : std::abs(loads[k]) * scale * (times[k] - times[k - 1])));
  }

  LeadChart chart{is_cell ? "shear strain" : "slide",
                  "tangential over normal force",
                  {},
                  "The first loop and the last. The area of a loop is the energy that its cycle loses."};
  std::size_t fewest_rows = times.size();
  for (std::size_t k = 0; k + 2 < turns.size(); k += 2) {
    const double start = slide.times[turns[k]];
    const double end = slide.times[turns[k + 2]];
    const auto change = [&](const std::vector<double>& values) {
      return value_at_time(times, values, end) - value_at_time(times, values, start);
    };
    const double far = slide.ways[turns[k + 1]];
    const double amplitude =
        (std::abs(far - slide.ways[turns[k]]) + std::abs(far - slide.ways[turns[k + 2]])) / 4;
    const double load = change(impulses) / (end - start);
    Row row;
    row.add("cycle", static_cast<double>(findings.loops.rows.size() + 1));
    row.add("start", start);
    row.add("end", end);
    row.add("amplitude", amplitude);
    row.add("load", load);
    row.add("energy", change(work));
    row.add("friction", ratio(change(work), 4 * load * amplitude));
    findings.loops.append(row);

    LeadCurve loop{fmt::format("cycle {}", findings.loops.rows.size()), {}, {}};
    for (auto i = static_cast<std::size_t>(std::ranges::upper_bound(times, start) - times.begin());
         i < times.size() && times[i - 1] < end; ++i) {
      loop.x.push_back(value_at_time(slide.times, slide.ways, (times[i - 1] + times[i]) / 2));
      loop.y.push_back(ratio(drags[i], load));
    }
    fewest_rows = std::min(fewest_rows, loop.x.size());
    if (k == 0 || k + 4 >= turns.size()) chart.curves.push_back(std::move(loop));
  }
  if (!std::isfinite(mean_of(findings.loops.column("friction"))))
    findings.warnings.emplace_back(
        "A cycle of the shear has no `friction`, since the contacts put no net normal force on the body that "
        "is driven. Press that body with a load of its own, and keep the load out of the drive's ramp.");
  if (fewest_rows < 10)
    findings.warnings.emplace_back(
        "A cycle of the shear has under 10 rows of the series, so its loop and its friction are rough. "
        "Shorten `sample_interval`, or leave it out.");
  findings.lead.push_back(std::move(chart));
  findings.lead.push_back({"cycle",
                           "friction",
                           {{"friction", findings.loops.column("cycle"), findings.loops.column("friction")}},
                           "The energy of each loop, over four times its load and its amplitude."});
}

template void add_loops(const Snapshot<2>&, Findings&);
template void add_loops(const Snapshot<3>&, Findings&);

}  // namespace riprap
