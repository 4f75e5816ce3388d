#include "host/events/exchange.hpp"

#include <algorithm>
#include <utility>

#include "host/events/meshed_population.hpp"
#include "host/model/timetable.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

constexpr Key source_streams = Key{5} << 40U;
constexpr Key sink_streams = Key{6} << 40U;

bool takes_all(const SinkSpec& sink, const Clock& clock) {
  return !sink.exchange.rate && !sink.exchange.interval &&
         static_cast<std::size_t>(clock.stage) >= sink.exchange.first_stage;
}

// Zero unless it acts now.
template <int D>
double time_since_last(const Model<D>& model, const Exchange& exchange, const Clock& clock) {
  const auto number = static_cast<std::size_t>(clock.stage);
  const Stage& stage = model.scene.stages[number];
  if (number < exchange.first_stage) return 0;
  const double interval = interval_of(model, exchange, number);
  if (stage.chooses_steps()) {
    return is_finite(interval) ? interval * intervals_passed(clock, interval)
                               : clock.elapsed - clock.elapsed_before;
  }
  return clock.stage_step % steps_between(exchange.interval, stage, exchange_steps) == 0 ? interval : 0;
}

template <int D>
std::vector<bool> drain(const Model<D>& model, State<D>& state, bool for_speed) {
  const Scene& scene = model.scene;
  std::vector<bool> bonded(state.grains.size());
  for (const Bond& bond : state.lattice.bonds) bonded[bond.a] = bonded[bond.b] = true;
  std::vector<bool> leaves(state.grains.size());
  const Fragments fragments = fragments_of(state);
  Population<D>& population = state.population;
  for (std::size_t s = 0; s < scene.sinks.size(); ++s) {
    const SinkSpec& sink = scene.sinks[s];
    const double time = time_since_last(model, sink.exchange, state.clock);
    if (time == 0 && !(for_speed && takes_all(sink, state.clock))) continue;
    SinkTally taken;
    const double chance = sink.exchange.rate ? 1 - portable_exp(-*sink.exchange.rate * time) : 1;
    for (const Grain<D>& grain : state.grains) {
      const Form<D>& form = state.shapes.forms[grain.id];
      const GrainGroup& group = scene.groups[form.group];
      // A fragment goes with its first node.
      const Index first = fragments.first[grain.id];
      if (leaves[grain.id] || !state.owns(grain.id) || (bonded[grain.id] && !sink.takes_fragments) ||
          fragments.is_held[grain.id] || group.wall || group.is_membrane ||
          !region_holds(sink.region, state.grains[first].position) ||
          random_unit(scene.seed, sink_streams + s,
                      (static_cast<Key>(state.totals.steps) << 32U) + state.label_of(first)) >= chance)
        continue;
      leaves[grain.id] = true;
      ++taken.grains;
      taken.mass += 1 / grain.inverse_mass;
      if (group.lattice) population.lattice_mass_taken += 1 / grain.inverse_mass;
    }
    population.sinks[s].grains += communicator().total(taken.grains);
    population.sinks[s].mass += communicator().total(taken.mass);
  }
  return leaves;
}

// The times for which a new grain should fly free, the best first. No contact can act before the middle of
// the next step, which is at most twice the last. Where room is scarce, a chosen step is cut to suit.
std::vector<double> free_flights(const Scene& scene, const Clock& clock) {
  const Stage& stage = scene.stages[static_cast<std::size_t>(clock.stage)];
  if (!stage.chooses_steps()) return {stage.time_step / 2, 0};
  const double last = clock.elapsed - clock.elapsed_before;
  return {last, last / 16, last / 256, last / 4096};
}

// Drops grains into free places of a source's region. Those that find none wait for the next time.
template <int D>
class Pourer {
 public:
  Pourer(const Model<D>& model, const State<D>& state, Index group, std::vector<Newcomer<D>>& newcomers)
      : scene_(model.scene),
        state_(state),
        meshes_(model, state),
        group_(group),
        region_(scene_.groups[group].region),
        newcomers_(newcomers),
        random_{static_cast<Key>(scene_.seed), source_streams + group,
                static_cast<Key>(state.totals.steps) << 24U} {
    const InitialPopulation<D>& initial = *state.population.initial;
    for (auto k = static_cast<std::size_t>(initial.first_template); k < initial.grains.size(); ++k) {
      if (initial.forms[k].group == group) templates_.push_back({initial.grains[k], initial.forms[k]});
    }
    const Box<D> box{to_vec<D>(region_[0]), to_vec<D>(region_[1])};
    const auto note = [&](const Grain<D>& grain) {
      const Vec<D> away = state.cell.period.nearest_image(grain.position - box.centre());
      if (region_holds(region_, box.centre() + away, 2 * model.sizes.levels.back()))
        in_the_way_.push_back(grain);
    };
    for (const Grain<D>& grain : state.grains) {
      if (state.owns(grain.id)) note(grain);
    }
    in_the_way_ = communicator().pooled(in_the_way_);
    for (const Newcomer<D>& newcomer : newcomers) note(newcomer.grain);
  }

  // Gives the number poured so far.
  std::int64_t pour(std::int64_t poured, std::int64_t wanted, double flight) {
    constexpr int patience = 50;
    for (int misses = 0; poured < wanted && misses < patience; ++misses) {
      // Templates are sorted by size, and a prime stride visits them all.
      Newcomer<D> next =
          templates_[static_cast<std::size_t>(poured % std::ssize(templates_)) * 7919 % templates_.size()];
      for (int i = 0; i < D; ++i) {
        const double low = to_vec<D>(region_[0])[i] + next.grain.radius;
        next.grain.position[i] = low + (to_vec<D>(region_[1])[i] - next.grain.radius - low) * random_.unit();
      }
      if (!fits(next.grain, 0) || (flight > 0 && !fits(next.grain, flight))) continue;
      if (scene_.groups[group_].shape && !scene_.groups[group_].angle)
        next.form.orientation = random_.direction<1 + spin_size<D>>();
      next.form.temperature = scene_.groups[group_].temperature;
      in_the_way_.push_back(next.grain);
      newcomers_.push_back(next);
      ++poured;
      misses = -1;
    }
    return poured;
  }

 private:
  // After it has flown for `time`.
  [[nodiscard]] bool fits(const Grain<D>& grain, double time) const {
    // No chosen step lets a gap close by more than half a radius before its middle.
    const auto seen_from = [&](const Vec<D>& velocity) {
      return grain.position + clamp_length(time * (grain.velocity - velocity), grain.radius / 2);
    };
    for (Index w = 0; w < state_.walls.size(); ++w) {
      const WallState<D>& wall = state_.walls[w];
      const Vec<D> place = seen_from(wall.velocity);
      if (!wall.has_facets() || wall.is_absent
              ? wall.surface().distance(place) < grain.radius
              : state_.shapes.library->meets_wall(w, wall.orientation, place - wall.point, grain.radius,
                                                  state_.cell.period))
        return false;
    }
    return !meshes_.meet(seen_from({}), grain.radius) &&
           std::all_of(in_the_way_.begin(), in_the_way_.end(), [&](const Grain<D>& other) {
             return norm(state_.cell.period.nearest_image(seen_from(other.velocity) - other.position)) >=
                    grain.radius + other.radius;
           });
  }

  const Scene& scene_;
  const State<D>& state_;
  MeshObstacles<D> meshes_;
  Index group_;
  Region region_;
  std::vector<Newcomer<D>>& newcomers_;
  RandomStream random_;
  std::vector<Newcomer<D>> templates_;
  std::vector<Grain<D>> in_the_way_;
};

}  // namespace

template <int D>
double interval_of(const Model<D>& model, const Exchange& exchange, std::size_t stage_number) {
  const Stage& stage = model.scene.stages[stage_number];
  if (stage.chooses_steps()) return exchange.interval.value_or(model.time_scales[stage_number].exchange);
  return static_cast<double>(steps_between(exchange.interval, stage, exchange_steps)) * stage.time_step;
}

double grains_due(const GrainGroup& group, const Exchange& source, double time) {
  return std::floor(
      std::min(source.rate.value_or(infinity) * time * (1 + 1e-12), static_cast<double>(group.count)));
}

double thinnest_sink(const Scene& scene, const Clock& clock) {
  double thinnest = infinity;
  for (const SinkSpec& sink : scene.sinks) {
    for (std::size_t i = 0; std::cmp_less(i, scene.dimension) && takes_all(sink, clock); ++i) {
      if (sink.region[1][i] > sink.region[0][i])
        thinnest = std::min(thinnest, sink.region[1][i] - sink.region[0][i]);
    }
  }
  return thinnest;
}

template <int D>
bool exchange_is_due(const Model<D>& model, const Clock& clock) {
  const Scene& scene = model.scene;
  return std::any_of(
             scene.sinks.begin(), scene.sinks.end(),
             [&](const SinkSpec& sink) { return time_since_last(model, sink.exchange, clock) > 0; }) ||
         std::any_of(scene.groups.begin(), scene.groups.end(), [&](const GrainGroup& group) {
           return group.source && time_since_last(model, *group.source, clock) > 0;
         });
}

template <int D>
std::optional<PopulationChange<D>> exchange_grains(const Model<D>& model, State<D>& state, bool for_speed) {
  const Scene& scene = model.scene;
  const std::vector<bool> leaves = drain(model, state, for_speed);
  std::vector<Newcomer<D>> newcomers;
  for (Index g = 0; g < scene.groups.size(); ++g) {
    const std::optional<Exchange>& source = scene.groups[g].source;
    if (!source || time_since_last(model, *source, state.clock) == 0) continue;
    const double wanted = grains_due(scene.groups[g], *source, state.clock.time_since(source->first_stage));
    std::int64_t& emitted = state.population.emitted[g];
    if (static_cast<double>(emitted + 1) > wanted) continue;
    Pourer<D> pourer(model, state, g, newcomers);
    for (const double flight : free_flights(scene, state.clock)) {
      const std::int64_t before = emitted;
      emitted = pourer.pour(emitted, static_cast<std::int64_t>(wanted), flight);
      if (emitted > before) state.pace.allowed = std::min(state.pace.allowed, 2 * flight);
    }
  }
  if (newcomers.empty() && communicator().total(std::count(leaves.begin(), leaves.end(), true)) == 0)
    return std::nullopt;
  return PopulationChange<D>{leaves, std::move(newcomers)};
}

template bool exchange_is_due(const Model<2>&, const Clock&);
template bool exchange_is_due(const Model<3>&, const Clock&);
template double interval_of(const Model<2>&, const Exchange&, std::size_t);
template double interval_of(const Model<3>&, const Exchange&, std::size_t);
template std::optional<PopulationChange<2>> exchange_grains(const Model<2>&, State<2>&, bool);
template std::optional<PopulationChange<3>> exchange_grains(const Model<3>&, State<3>&, bool);

}  // namespace riprap
