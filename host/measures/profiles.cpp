// Solid fraction, velocity, stress and heat, slice by slice up the sample.
#include <algorithm>
#include <numbers>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

// The part of a unit ball's volume that lies below this height.
template <int D>
double share_below(double height) {
  const double z = std::clamp(height, -1.0, 1.0);
  if constexpr (D == 2) return 0.5 + (std::asin(z) + z * std::sqrt(1 - z * z)) / std::numbers::pi;
  return 0.5 + z * (3 - z * z) / 4;
}

}  // namespace

template <int D>
SliceSums<D> fresh_slices(const Snapshot<D>& snapshot) {
  const Box<D>& bounds = snapshot.enclosure.bounds;
  const std::size_t count = snapshot.state.slices.moment_impulses.size();
  // Two or three grains thick at first, and as many throughout the run.
  const auto fitting = static_cast<std::size_t>(
      std::clamp(bounds.size()[D - 1] / (2.5 * snapshot.mean_diameter()), 1.0, 40.0));
  const auto slices = static_cast<Index>(
      snapshot.stage.output.slices.value_or(static_cast<std::int64_t>(count > 0 ? count : fitting)));
  return {
      {bounds.low[D - 1], bounds.size()[D - 1] / slices, slices, snapshot.state.cell.period.length[D - 1]},
      std::vector<Vec<D * D>>(slices),
      std::vector<double>(snapshot.model.scene.has_heat() ? slices : 0)};
}

template <int D>
std::vector<Row> slice_profiles(const Snapshot<D>& snapshot) {
  constexpr int up = D - 1;
  const Slicing& slicing = snapshot.state.slices.slicing;
  const std::size_t count = snapshot.state.slices.moment_impulses.size();
  if (count == 0) return {};
  struct Contents {
    double solid = 0;
    Vec<D> flow{};
    Vec<2>
        warmth{};  // of the grains that are no part of a wall: their volume, and that times their temperature

    void merge(const Contents& other) {
      solid += other.solid;
      flow += other.flow;
      warmth += other.warmth;
    }
  };
  const bool has_heat = snapshot.model.scene.has_heat();
  std::vector<Contents> sums(count);
  for (const Grain<D>& grain : snapshot.state.grains) {
    const double centre = grain.position[up];
    const Form<D>* form = has_heat ? &snapshot.state.shapes.forms[grain.id] : nullptr;
    const bool is_warm = form != nullptr && form->holder == no_index && !snapshot.attached().holds(grain);
    slicing.spread(
        centre - grain.radius, centre + grain.radius,
        [&](double height) { return share_below<D>((height - centre) / grain.radius); },
        [&](std::size_t slice, double share) {
          sums[slice].solid += share * snapshot.solid_of(grain);
          sums[slice].flow += (share * snapshot.solid_of(grain)) * full_velocity(snapshot.state, grain);
          if (is_warm)
            sums[slice].warmth += (share * snapshot.solid_of(grain)) * Vec<2>{{1, form->temperature}};
        });
  }

  communicator().merge_each(sums);
  std::vector<Row> rows(count);
  for (std::size_t slice = 0; slice < count; ++slice) {
    Row& row = rows[slice];
    const double bottom = slicing.bottom + static_cast<double>(slice) * slicing.thickness;
    const double slice_volume = snapshot.enclosure.volume_between(bottom, bottom + slicing.thickness);
    row.add("time", snapshot.time);
    row.add("interval", snapshot.interval);
    row.add("slice", static_cast<double>(slice));
    row.add("height", slicing.bottom + (static_cast<double>(slice) + 0.5) * slicing.thickness);
    row.add("solid_fraction", ratio(sums[slice].solid, slice_volume));
    for (int i = 0; i < D; ++i)
      row.add("velocity_" + axis_name(i), ratio(sums[slice].flow[i], sums[slice].solid));
    add_tensor<D>(row, "stress",
                  ratio(1, slice_volume * snapshot.model.scene.depth * snapshot.interval) *
                      snapshot.state.slices.moment_impulses[slice]);
    if (!has_heat) continue;
    row.add("temperature", ratio(sums[slice].warmth[1], sums[slice].warmth[0]));
    row.add("heating", ratio(snapshot.state.slices.heats[slice],
                             slice_volume * snapshot.model.scene.depth * snapshot.interval));
  }
  return rows;
}

Series mean_profiles(const Series& profiles, double from_time) {
  Series means;
  if (profiles.rows.empty()) return means;
  const Series late = profiles.where("time", from_time, infinity);
  for (double slice = 0;; ++slice) {
    const Series rows = late.where("slice", slice, slice);
    if (rows.rows.empty()) return means;
    Row mean;
    const std::vector<double> weights = rows.column("interval");
    for (const std::string& name : rows.names) {
      double sum = 0;
      double count = 0;
      const std::vector<double> values = rows.column(name);
      for (std::size_t i = 0; i < values.size(); ++i) {
        sum += std::isnan(values[i]) ? 0 : weights[i] * values[i];
        count += std::isnan(values[i]) ? 0 : weights[i];
      }
      if (name != "time" && name != "interval") mean.add(name, ratio(sum, count));
    }
    means.append(mean);
  }
}

template SliceSums<2> fresh_slices(const Snapshot<2>&);
template SliceSums<3> fresh_slices(const Snapshot<3>&);
template std::vector<Row> slice_profiles(const Snapshot<2>&);
template std::vector<Row> slice_profiles(const Snapshot<3>&);

}  // namespace riprap
