#include "host/parallel/portion.hpp"

#include <bit>
#include <map>
#include <utility>

#include "host/parallel/curve.hpp"
#include "host/parallel/ghosts.hpp"
#include "host/util/errors.hpp"

namespace riprap {

namespace {

using Routes = std::vector<std::vector<Index>>;  // for each rank, the places of the items that go there

struct IdAndRank {
  Index id;
  Index rank;
};

void require_whole(bool holds) {
  if (!holds) throw InputError("the checkpoint's parts do not make one sample");
}

template <class T>
std::vector<T> sent_along(const Routes& routes, const std::vector<T>& items) {
  std::vector<std::vector<T>> lists(routes.size());
  for (std::size_t rank = 0; rank < routes.size() && !items.empty(); ++rank) {
    lists[rank].reserve(routes[rank].size());
    for (const Index k : routes[rank]) lists[rank].push_back(items[k]);
  }
  return crew().delivered(std::move(lists));
}

Routes routes_to(const std::vector<Index>& ranks) {
  Routes routes(crew().size);
  for (Index k = 0; k < ranks.size(); ++k) routes[ranks[k]].push_back(k);
  return routes;
}

// The place of an id among those of a process, at the cost of about one look.
class Places {
 public:
  template <int D>
  explicit Places(const std::vector<Parcel<D>>& parcels)
      : table_(std::bit_ceil(2 * parcels.size() + 1), {no_index, no_index}) {
    for (Index k = 0; k < parcels.size(); ++k)
      table_[entry_of(parcels[k].grain.id)] = {parcels[k].grain.id, k};
  }

  // no_index if it is not here.
  Index operator[](Index id) const { return table_[entry_of(id)].second; }

 private:
  [[nodiscard]] std::size_t entry_of(Index id) const {
    std::size_t entry = scramble(id) & (table_.size() - 1);
    while (table_[entry].first != id && table_[entry].first != no_index)
      entry = (entry + 1) & (table_.size() - 1);
    return entry;
  }

  std::vector<std::pair<Index, Index>> table_;
};

template <int D>
class Settler {
 public:
  Settler(Portion<D> portion, State<D>& state)
      : own_(std::move(portion)),
        state_(state),
        total_(std::accumulate(own_.all_group_sizes.begin(), own_.all_group_sizes.end(), Index{0})) {}

  std::vector<Vec<D>> settle(Owners owners) {
    require_whole(crew().total<Key>(own_.parcels.size()) == total_);
    for (const Parcel<D>& parcel : own_.parcels)
      require_whole(parcel.grain.id < total_ && parcel.grain.radius > 0 &&
                    is_finite(parcel.grain.radius + norm(parcel.grain.anchor)));
    migrate(owners);
    const std::size_t owned = own_.parcels.size();
    std::vector<Grain<D>> grains;
    grains.reserve(owned);
    for (const Parcel<D>& parcel : own_.parcels) grains.push_back(parcel.grain);
    const Routes lent = grains_to_lend(grains, state_.cell.anchor_period, state_.reach.grains);
    grains = {};
    const std::vector<IdAndRank> holders = tell_holders(lent);
    const auto borrow = [&](auto& items) {
      const auto ghosts = sent_along(lent, items);
      items.insert(items.end(), ghosts.begin(), ghosts.end());
    };
    borrow(own_.parcels);
    borrow(own_.forms);
    borrow(own_.cargo);
    return fill_state(owned, holders);
  }

 private:
  template <class Use>
  void each_contact(const Use& use) {
    for (PairState<D>& pair : own_.pairs) use(pair.a, pair.b);
    for (Touch<D>& touch : own_.touches) use(touch.site, touch.target);
  }

  // The work on a grain is mostly that on its contacts.
  std::vector<Index> new_owners(const Places& places) {
    Box<D> bounds;
    for (const Parcel<D>& parcel : own_.parcels) bounds.include(parcel.grain.anchor);
    bounds = crew().merged(bounds);
    std::vector<Key> keys;
    keys.reserve(own_.parcels.size());
    for (const Parcel<D>& parcel : own_.parcels) keys.push_back(curve_key(parcel.grain.anchor, bounds));
    std::vector<Index> weights(keys.size(), 2);
    each_contact([&](Index a, Index b) {
      const Index one = places[a];
      const Index other = places[b];
      if (one != no_index) weights[one] += other == no_index ? 2 : 1;
      if (other != no_index) weights[other] += one == no_index ? 2 : 1;
    });
    return ranks_by_weight(keys, weights);
  }

  // Each member keeps the directory of a block of ids, and answers for those.
  std::map<Index, Index> owners_of_strangers(const Places& places, const std::vector<Index>& ranks) {
    const Index block = total_ / crew().size + 1;
    std::vector<std::vector<IdAndRank>> entries(crew().size);
    for (Index k = 0; k < ranks.size(); ++k)
      entries[own_.parcels[k].grain.id / block].push_back({own_.parcels[k].grain.id, ranks[k]});
    std::vector<Index> directory(block, no_index);
    for (const auto [id, rank] : crew().delivered(std::move(entries)))
      require_whole(std::exchange(directory[id % block], rank) == no_index);
    std::map<Index, Index> owners;
    each_contact([&](Index a, Index b) {
      require_whole(a < total_ && (b < total_ || b - total_ < state_.walls.size()));
      for (const Index id : {a, b}) {
        if (id < total_ && places[id] == no_index) owners[id] = no_index;
      }
    });
    std::vector<std::vector<IdAndRank>> questions(crew().size);
    for (const auto& [id, unknown] : owners) questions[id / block].push_back({id, crew().rank});
    std::vector<std::vector<IdAndRank>> answers(crew().size);
    for (const auto [id, asker] : crew().delivered(std::move(questions)))
      answers[asker].push_back({id, directory[id % block]});
    for (const auto [id, rank] : crew().delivered(std::move(answers))) owners[id] = rank;
    return owners;
  }

  void migrate(Owners owners) {
    const Places places(own_.parcels);
    const std::vector<Index> ranks = owners == Owners::by_curve
                                         ? new_owners(places)
                                         : std::vector<Index>(own_.parcels.size(), crew().rank);
    const std::map<Index, Index> strangers = owners_of_strangers(places, ranks);
    const auto owner_of = [&](Index id) {
      const Index place = places[id];
      return place != no_index ? ranks[place] : (id < total_ ? strangers.at(id) : no_index);
    };
    std::vector<Index> solvers;
    each_contact([&](Index a, Index b) { solvers.push_back(std::min(owner_of(a), owner_of(b))); });
    // A scene has pairs or touches, never both.
    own_.pairs = sent_along(routes_to(solvers), own_.pairs);
    own_.touches = sent_along(routes_to(solvers), own_.touches);
    const Routes routes = routes_to(ranks);
    own_.parcels = sent_along(routes, own_.parcels);
    own_.forms = sent_along(routes, own_.forms);
    own_.cargo = sent_along(routes, own_.cargo);
  }

  // For each grain that this process will share, the other ranks that hold it.
  std::vector<IdAndRank> tell_holders(const Routes& lent) {
    std::map<Index, std::vector<Index>> holders;
    for (Index rank = 0; rank < lent.size(); ++rank) {
      for (const Index k : lent[rank])
        holders.try_emplace(own_.parcels[k].grain.id, 1, crew().rank).first->second.push_back(rank);
    }
    std::vector<std::vector<IdAndRank>> news(crew().size);
    for (const auto& [id, ranks] : holders) {
      for (const Index told : ranks) {
        for (const Index other : ranks) {
          if (other != told) news[told].push_back({id, other});
        }
      }
    }
    return crew().delivered(std::move(news));
  }

  std::vector<Vec<D>> fill_state(std::size_t owned, const std::vector<IdAndRank>& holders) {
    std::vector<std::pair<Index, Index>> order;
    order.reserve(own_.parcels.size());
    for (Index k = 0; k < own_.parcels.size(); ++k) order.emplace_back(own_.parcels[k].grain.id, k);
    std::sort(order.begin(), order.end());
    Part part{own_.all_group_sizes, {}, {}, {}, {}};
    std::vector<Index> numbers(order.size());
    std::vector<Vec<D>> cargo;
    state_.grains.reserve(order.size());
    state_.group_sizes.assign(part.all_group_sizes.size(), 0);
    for (Index group = 0, group_start = 0; const auto& [id, k] : order) {
      while (id - group_start >= part.all_group_sizes[group]) group_start += part.all_group_sizes[group++];
      ++state_.group_sizes[group];
      state_.grains.emplace_back(own_.parcels[k].grain).id = numbers[k] = static_cast<Index>(part.ids.size());
      part.ids.push_back(id);
      part.is_ghost.push_back(k < owned ? 0 : 1);
      if (own_.parcels[k].band != no_index) part.bands.push_back(own_.parcels[k].band);
      if (!own_.forms.empty()) state_.shapes.forms.push_back(own_.forms[k]);
      if (!own_.cargo.empty()) cargo.push_back(own_.cargo[k]);
    }
    require_whole(part.bands.empty() || part.bands.size() == order.size());
    const Places places(own_.parcels);
    const auto number_of = [&](Index id) {
      if (id >= total_) return static_cast<Index>(order.size()) + (id - total_);
      return places[id] != no_index ? numbers[places[id]] : no_index;
    };
    std::map<Index, std::vector<Index>> shared;
    for (const auto [id, rank] : holders) shared[rank].push_back(number_of(id));
    for (auto& [rank, grains] : shared) {
      std::sort(grains.begin(), grains.end());
      part.neighbours.push_back({rank, std::move(grains)});
    }
    state_.part = std::make_shared<const Part>(std::move(part));
    each_contact([&](Index& a, Index& b) {
      a = number_of(a);
      b = number_of(b);
    });
    keep_contacts();
    return cargo;
  }

  // One whose grains have parted beyond reach has lost its ghost, and would leave the neighbour list anyway.
  void keep_contacts() {
    state_.pairs = std::move(own_.pairs);
    std::erase_if(state_.pairs,
                  [](const PairState<D>& pair) { return pair.a == no_index || pair.b == no_index; });
    std::sort(state_.pairs.begin(), state_.pairs.end(), [](const PairState<D>& x, const PairState<D>& y) {
      return std::tie(x.a, x.b) < std::tie(y.a, y.b);
    });
    std::vector<Touch<D>>& touches = state_.shapes.touches = std::move(own_.touches);
    std::erase_if(touches,
                  [](const Touch<D>& touch) { return touch.site == no_index || touch.target == no_index; });
    std::stable_sort(touches.begin(), touches.end(),
                     [](const Touch<D>& x, const Touch<D>& y) { return x.site < y.site; });
  }

  Portion<D> own_;
  State<D>& state_;
  Index total_;
};

}  // namespace

template <int D>
Portion<D> take_portion(State<D>& state, const std::vector<Vec<D>>& cargo) {
  const Part& part = *state.part;
  Portion<D> portion{part.all_group_sizes,
                     {},
                     {},
                     {},
                     std::exchange(state.pairs, {}),
                     std::exchange(state.shapes.touches, {})};
  portion.parcels.reserve(state.grains.size());
  for (Index k = 0; k < state.grains.size(); ++k) {
    if (!state.owns(k)) continue;
    portion.parcels.emplace_back(Parcel<D>{state.grains[k], part.bands.empty() ? no_index : part.bands[k]})
        .grain.id = part.ids[k];
    if (state.shapes.library) portion.forms.push_back(state.shapes.forms[k]);
    if (!cargo.empty()) portion.cargo.push_back(cargo[k]);
  }
  const auto to_whole = [&, total = part.all_grains(), count = static_cast<Index>(part.ids.size())](
                            Index& body) { body = body < count ? part.ids[body] : total + (body - count); };
  for (PairState<D>& pair : portion.pairs) {
    to_whole(pair.a);
    to_whole(pair.b);
  }
  for (Touch<D>& touch : portion.touches) {
    to_whole(touch.site);
    to_whole(touch.target);
  }
  state.grains = std::vector<Grain<D>>();
  state.shapes.forms = std::vector<Form<D>>();
  return portion;
}

template <int D>
std::vector<Vec<D>> settle(Portion<D> portion, State<D>& state, Owners owners) {
  return Settler<D>(std::move(portion), state).settle(owners);
}

template Portion<2> take_portion(State<2>&, const std::vector<Vec<2>>&);
template Portion<3> take_portion(State<3>&, const std::vector<Vec<3>>&);
template std::vector<Vec<2>> settle(Portion<2>, State<2>&, Owners);
template std::vector<Vec<3>> settle(Portion<3>, State<3>&, Owners);

}  // namespace riprap
