#include "host/measures/coarse_fields.hpp"

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

// Of a node's sums: the mass, then these.
template <int D>
struct FieldParts {
  static constexpr int momentum = 1;
  static constexpr int flux = momentum + D;
  static constexpr int moment = flux + D * D;
  static constexpr int count = FieldSums<D>::per_node;
};

template <int D>
FieldSums<D> empty_fields(const Snapshot<D>& snapshot, const FieldSpec& spec) {
  FieldSums<D> sums;
  const Period<D>& period = snapshot.state.cell.period;
  const double spacing = spec.spacing.value_or(snapshot.mean_diameter());
  sums.width = spec.width.value_or(snapshot.mean_diameter());
  Box<D> region = snapshot.enclosure.bounds;
  region.merge(snapshot.bounds());
  const Vec<D> spill = filled<D>(3 * sums.width + 2 * spacing);
  region = spec.region ? Box<D>{to_vec<D>((*spec.region)[0]), to_vec<D>((*spec.region)[1])}
                       : Box<D>{region.low - spill, region.high + spill};
  double nodes = 1;
  for (int i = 0; i < D; ++i) {
    const double length = period.repeats(i) ? period.length[i] : region.size()[i];
    const double cells = std::max(std::round(length / spacing), 1.0);
    sums.spacing[i] = length / cells;
    const double padding = period.repeats(i) ? 0 : sums.padding(i);
    if ((nodes *= cells + 2 * padding) > 4e6)
      throw RunError(spec.origin.describe(
          "the grid would have over 4e6 nodes; give a wider `spacing` or a smaller `region`"));
    sums.counts[static_cast<std::size_t>(i)] = static_cast<Index>(cells + 2 * padding);
    sums.low[i] = region.low[i] - padding * sums.spacing[i];
  }
  sums.values.assign(static_cast<std::size_t>(nodes) * FieldParts<D>::count, 0);
  return sums;
}

}  // namespace

// A periodic axis keeps its nodes as the cell deforms.
template <int D>
class FieldGrid {
 public:
  FieldGrid(const FieldSums<D>& sums, const Period<D>& period)
      : low(sums.low), spacing(sums.spacing), counts(sums.counts), period_(period) {
    for (int i = 0; i < D; ++i) {
      if (!period.repeats(i)) continue;
      low[i] = period.low[i];
      spacing[i] = period.length[i] / count(i);
    }
  }

  [[nodiscard]] Index count(int axis) const { return counts[static_cast<std::size_t>(axis)]; }
  [[nodiscard]] double cell_volume() const { return spacing[0] * spacing[1] * (D == 3 ? spacing[D - 1] : 1); }
  // no_index off the grid.
  [[nodiscard]] Index wrapped(int axis, double place) const {
    if (period_.repeats(axis)) place -= count(axis) * std::floor(place / count(axis));
    return place >= 0 && place < count(axis) ? static_cast<Index>(place) : no_index;
  }

  template <int N>
  void spread(const Vec<D>& point, const Vec<N>& values, std::size_t first, std::vector<double>& sums) const {
    const Vec<D> inside = period_.wrap(point);
    std::array<std::array<Index, 2>, D> nodes{};
    Vec<D> shares{};
    for (std::size_t i = 0; i < D; ++i) {
      const double place = (inside.entries[i] - low.entries[i]) / spacing.entries[i] - 0.5;
      nodes[i] = {wrapped(static_cast<int>(i), std::floor(place)),
                  wrapped(static_cast<int>(i), std::floor(place) + 1)};
      shares.entries[i] = place - std::floor(place);
    }
    for (unsigned corner = 0; corner < 1U << unsigned{D}; ++corner) {
      std::size_t node = 0;
      double weight = 1;
      for (std::size_t i = D; i-- > 0;) {
        const unsigned side = (corner >> i) & 1U;
        weight *= nodes[i][side] == no_index ? 0 : (side != 0 ? shares.entries[i] : 1 - shares.entries[i]);
        node = node * counts[i] + nodes[i][side];
      }
      for (std::size_t k = 0; k < N && weight > 0; ++k)
        sums[node * FieldParts<D>::count + first + k] += weight * values.entries[k];
    }
  }

  // By a Gaussian that is cut at three widths, and scaled so that it keeps the sum.
  void smooth(int axis, double width, std::vector<double>& sums) const {
    const auto reach = static_cast<int>(3 * width / spacing[axis]);
    if (reach == 0) return;
    std::size_t stride = FieldParts<D>::count;
    for (int i = 0; i < axis; ++i) stride *= count(i);
    const auto bell = [&](int offset) {
      return std::exp(-0.5 * std::pow(offset * spacing[axis] / width, 2));
    };
    double total = 0;
    for (int offset = -reach; offset <= reach; ++offset) total += bell(offset);
    std::vector<double> smoothed(sums.size());
    for (int offset = -reach; offset <= reach; ++offset) {
      const double weight = bell(offset) / total;
      for (std::size_t line = 0; line < sums.size() / stride; ++line) {
        const std::size_t place = line % count(axis);
        const Index to = wrapped(axis, static_cast<double>(place) + offset);
        for (std::size_t k = 0; k < stride && to != no_index; ++k)
          smoothed[(line - place + to) * stride + k] += weight * sums[line * stride + k];
      }
    }
    sums = std::move(smoothed);
  }

  Vec<D> low;
  Vec<D> spacing;
  std::array<Index, D> counts;

 private:
  Period<D> period_;
};

bool fields_are_due(const Scene& scene, const Clock& clock) {
  return scene.fields && static_cast<std::size_t>(clock.stage) == scene.fields->stage &&
         clock.elapsed > scene.fields->after * (1 + 1e-9) &&
         (clock.stage_step % scene.fields->every == 0 ||
          clock.elapsed >= scene.stages[scene.fields->stage].end());
}

// A sample counts for as long as its step lasted, since a short step may hold a large force.
template <int D>
void sample_fields(const Snapshot<D>& snapshot, FieldSums<D>& sums) {
  using Parts = FieldParts<D>;
  const State<D>& state = snapshot.state;
  if (sums.values.empty()) sums = empty_fields(snapshot, snapshot.model.scene.fields.value_or(FieldSpec{}));
  const FieldGrid<D> grid(sums, state.cell.period);
  const double time = state.pace.last;
  const double weight = time / (grid.cell_volume() * snapshot.model.scene.depth);
  // Every process holds the whole sums, so only one keeps the earlier ones.
  if (!communicator().leads()) std::ranges::fill(sums.values, 0);
  for (Index id = 0; id < snapshot.sample_grains(); ++id) {
    const Grain<D>& grain = state.grains[id];
    if (!state.owns(id)) continue;
    Vec<Parts::moment> motion{{1}};
    std::copy_n(grain.velocity.entries, D, motion.entries + Parts::momentum);
    std::copy_n(outer(grain.velocity, grain.velocity).entries, D * D, motion.entries + Parts::flux);
    grid.spread(grain.position, (weight / grain.inverse_mass) * motion, 0, sums.values);
  }
  const double finest = *std::ranges::min_element(grid.spacing.entries);
  const auto add_line = [&](const Vec<D>& from, const Vec<D>& branch, const Vec<D>& force) {
    const int parts = static_cast<int>(std::min(2 * norm(branch) / finest, 1000.0)) + 1;
    for (int k = 0; k < parts; ++k)
      grid.spread(from - ((k + 0.5) / parts) * branch, (weight / parts) * outer(force, branch), Parts::moment,
                  sums.values);
  };
  snapshot.each_contact([&](const ContactPoint<D>& contact, const double* /*history*/) {
    add_line(contact.point - contact.levers[0], contact.branch(), contact.force.on_a(contact.normal));
  });
  for (const Bond& bond : state.lattice.bonds) {
    const Vec<D> branch = snapshot.arm(bond.b, bond.a);
    add_line(state.grains[bond.a].position, branch, (-bond.tension / norm(branch)) * branch);
  }
  communicator().add_each<double>(sums.values);
  sums.time += time;
  sums.flow = {sums.flow.stretch + time * state.cell.flow.stretch,
               sums.flow.shear + time * state.cell.flow.shear};
}

template <int D>
CoarseFields<D> coarse_fields(const Snapshot<D>& snapshot) {
  using Parts = FieldParts<D>;
  const FieldSums<D>& sums = snapshot.history.fields;
  CoarseFields<D> fields{};
  if (sums.values.empty()) return fields;
  const Period<D>& period = snapshot.state.cell.period;
  const FieldGrid<D> grid(sums, period);
  std::vector<double> values = sums.values;
  std::array<Index, D> paddings{};
  for (int i = 0; i < D; ++i) {
    const auto axis = static_cast<std::size_t>(i);
    grid.smooth(i, sums.width, values);
    paddings[axis] = period.repeats(i) ? 0 : static_cast<Index>(sums.padding(i));
    fields.counts[axis] = grid.count(i) - 2 * paddings[axis];
    fields.first[i] = grid.low[i] + (paddings[axis] + 0.5) * grid.spacing[i];
  }
  fields.spacing = grid.spacing;
  for (std::size_t node = 0; node < values.size() / Parts::count; ++node) {
    Vec<D> place{};
    bool is_shown = true;
    for (std::size_t i = 0, rest = node; i < D; rest /= grid.counts[i++]) {
      const std::size_t k = rest % grid.counts[i];
      is_shown = is_shown && k >= paddings[i] && k < paddings[i] + fields.counts[i];
      place.entries[i] = grid.low.entries[i] + (static_cast<double>(k) + 0.5) * grid.spacing.entries[i];
    }
    if (!is_shown) continue;
    const auto mean = [&]<int N>(int first, Vec<N> part) {
      std::copy_n(values.data() + node * Parts::count + first, N, part.entries);
      return (1 / sums.time) * part;
    };
    const double density = mean(0, Vec<1>{})[0];
    const Vec<D> velocity = (density > 0 ? 1 / density : 0) * mean(Parts::momentum, Vec<D>{});
    const Vec<D* D> kinetic = mean(Parts::flux, Vec<D * D>{}) - density * outer(velocity, velocity);
    fields.nodes.push_back({density, velocity + (1 / sums.time) * sums.flow.across(place - period.low),
                            mean(Parts::moment, Vec<D * D>{}) + kinetic, kinetic});
  }
  return fields;
}

template <int D>
Series CoarseFields<D>::table() const {
  Series series;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    Vec<D> place = first;
    for (std::size_t i = 0, rest = node; i < D; rest /= counts[i++])
      place.entries[i] += static_cast<double>(rest % counts[i]) * spacing.entries[i];
    Row row;
    add_components(row, "", place);
    row.add("density", nodes[node].density);
    add_components(row, "velocity_", nodes[node].velocity);
    add_tensor<D>(row, "stress", nodes[node].stress);
    add_tensor<D>(row, "kinetic_stress", nodes[node].kinetic_stress);
    series.append(row);
  }
  return series;
}

#define RIPRAP_INSTANTIATE_COARSE_FIELDS(D)                       \
  template struct CoarseFields<D>;                                \
  template void sample_fields(const Snapshot<D>&, FieldSums<D>&); \
  template CoarseFields<D> coarse_fields(const Snapshot<D>&)
RIPRAP_INSTANTIATE_COARSE_FIELDS(2);
RIPRAP_INSTANTIATE_COARSE_FIELDS(3);

}  // namespace riprap
