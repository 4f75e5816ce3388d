#include "host/events/population.hpp"

#include <algorithm>

namespace riprap {

namespace {

// Each process drops its ghosts of the grains that leave, and the leader takes the newcomers. The next
// neighbour list hands those on.
template <int D>
Subdomain changed_subdomain(const State<D>& state, PopulationChange<D>& change) {
  const Subdomain& old = *state.subdomain;
  std::vector<Index> leaving;
  for (Index k = 0; k < old.ids.size(); ++k) {
    if (change.leaves[k]) leaving.push_back(old.ids[k]);
  }
  leaving = communicator().pooled(leaving);
  std::sort(leaving.begin(), leaving.end());
  const auto leaving_below = [&](Index id) {
    return static_cast<Index>(std::lower_bound(leaving.begin(), leaving.end(), id) - leaving.begin());
  };

  Subdomain next;
  for (Index group = 0, end = 0, added = 0, k = 0; group < old.all_group_sizes.size(); ++group) {
    end += old.all_group_sizes[group];
    for (; k < old.ids.size() && old.ids[k] < end; ++k) {
      change.leaves[k] = std::binary_search(leaving.begin(), leaving.end(), old.ids[k]);
      if (change.leaves[k]) continue;
      next.ids.push_back(old.ids[k] - leaving_below(old.ids[k]) + added);
      next.is_ghost.push_back(old.is_ghost[k]);
    }
    for (const Newcomer<D>& newcomer : change.newcomers) {
      if (newcomer.form.group != group) continue;
      const Index id = end - leaving_below(end) + added++;
      if (!communicator().leads()) continue;
      next.ids.push_back(id);
      next.is_ghost.push_back(0);
    }
    next.all_group_sizes.push_back(end - leaving_below(end) + added - next.all_grains());
  }
  if (!communicator().leads()) change.newcomers.clear();
  return next;
}

}  // namespace

template <int D>
std::vector<Index> change_grains(State<D>& state, PopulationChange<D> change) {
  for (Newcomer<D>& newcomer : change.newcomers) {
    newcomer.grain.id = no_index;
    newcomer.form.label = static_cast<Index>(state.population.next_label++);
  }
  if (state.subdomain) state.subdomain = std::make_shared<const Subdomain>(changed_subdomain(state, change));
  std::vector<Form<D>>& forms = state.shapes.forms;
  std::vector<Newcomer<D>> all;
  for (const Grain<D>& grain : state.grains) {
    if (!change.leaves[grain.id]) all.push_back({grain, forms[grain.id]});
  }
  all.insert(all.end(), change.newcomers.begin(), change.newcomers.end());
  std::stable_sort(all.begin(), all.end(),
                   [](const Newcomer<D>& a, const Newcomer<D>& b) { return a.form.group < b.form.group; });

  std::vector<Index> new_ids(state.grains.size(), no_index);
  state.grains.clear();
  forms.clear();
  std::fill(state.group_sizes.begin(), state.group_sizes.end(), 0);
  for (auto& [grain, form] : all) {
    if (grain.id != no_index) new_ids[grain.id] = static_cast<Index>(state.grains.size());
    grain.id = static_cast<Index>(state.grains.size());
    state.grains.push_back(grain);
    forms.push_back(form);
    ++state.group_sizes[form.group];
  }
  state.contacts.renumber([&](Index id) {
    return id < new_ids.size() ? new_ids[id] : static_cast<Index>(id - new_ids.size() + all.size());
  });
  std::vector<Index> kept;
  for (const Bond& bond : state.lattice.bonds) kept.push_back(new_ids[bond.a] != no_index ? 1 : 0);
  keep_bonds(kept, state.lattice.bonds, state.lattice.corners);
  for (Bond& bond : state.lattice.bonds) {
    bond.a = new_ids[bond.a];
    bond.b = new_ids[bond.b];
  }
  for (CornerSpring& corner : state.lattice.corners) {
    for (Index& node : corner.nodes) node = new_ids[node];
  }
  state.reach = {};
  return new_ids;
}

template <int D>
void found_population(const Scene& scene, State<D>& state) {
  Population<D>& population = state.population;
  population.emitted.resize(scene.groups.size());
  population.sinks.resize(scene.sinks.size());
  if (!scene.is_open()) return;
  const auto waits = [&](const Newcomer<D>& one) { return scene.groups[one.form.group].source.has_value(); };
  std::vector<Newcomer<D>> all;
  PopulationChange<D> change;
  for (const Grain<D>& grain : state.grains)
    change.leaves.push_back(waits(all.emplace_back(Newcomer<D>{grain, state.shapes.forms[grain.id]})));
  all = communicator().pooled(all);
  std::sort(all.begin(), all.end(), [&](const Newcomer<D>& a, const Newcomer<D>& b) {
    return std::pair(waits(a), a.form.label) < std::pair(waits(b), b.form.label);
  });
  InitialPopulation<D> initial;
  for (const Newcomer<D>& one : all) {
    initial.grains.push_back(one.grain);
    initial.forms.push_back(one.form);
    initial.first_template += waits(one) ? 0 : 1;
  }
  population.initial = std::make_shared<const InitialPopulation<D>>(std::move(initial));
  if (scene.any_group_has(&GrainGroup::source)) change_grains(state, std::move(change));
  for (Index id = 0; id < state.grains.size(); ++id)
    state.shapes.forms[id].label = state.subdomain ? state.subdomain->ids[id] : id;
  population.next_label = static_cast<std::int64_t>(state.grain_count());
}

template <int D>
void refound_population(const Scene& scene, State<D>& state) {
  std::vector<Newcomer<D>> all;
  for (const Grain<D>& grain : state.grains) {
    const Form<D>& form = state.shapes.forms[grain.id];
    if (state.owns(grain.id) && !scene.groups[form.group].is_membrane) all.push_back({grain, form});
  }
  all = communicator().pooled(all);
  std::ranges::sort(all, {}, [](const Newcomer<D>& one) { return one.form.label; });
  const InitialPopulation<D>& old = *state.population.initial;
  InitialPopulation<D> initial{{}, {}, std::ssize(all)};
  for (auto k = static_cast<std::size_t>(old.first_template); k < old.grains.size(); ++k)
    all.push_back({old.grains[k], old.forms[k]});
  for (const Newcomer<D>& one : all) {
    initial.grains.push_back(one.grain);
    initial.forms.push_back(one.form);
  }
  if (!all.empty())
    state.population.initial = std::make_shared<const InitialPopulation<D>>(std::move(initial));
}

template void refound_population(const Scene&, State<2>&);
template void refound_population(const Scene&, State<3>&);
template std::vector<Index> change_grains(State<2>&, PopulationChange<2>);
template std::vector<Index> change_grains(State<3>&, PopulationChange<3>);
template void found_population(const Scene&, State<2>&);
template void found_population(const Scene&, State<3>&);

}  // namespace riprap
