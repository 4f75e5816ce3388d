#include "host/partition/migration.hpp"

#include <bit>
#include <map>
#include <utility>

#include "host/partition/curve.hpp"
#include "host/partition/ghosts.hpp"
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
std::vector<T> sent_along(const Routes& routes, const std::vector<T>& items, std::size_t width = 1) {
  std::vector<std::vector<T>> lists(routes.size());
  for (std::size_t rank = 0; rank < routes.size() && !items.empty(); ++rank) {
    lists[rank].reserve(routes[rank].size() * width);
    for (const Index k : routes[rank])
      lists[rank].insert(lists[rank].end(), &items[k * width], &items[k * width] + width);
  }
  return communicator().delivered(std::move(lists));
}

Routes routes_to(const std::vector<Index>& ranks) {
  Routes routes(communicator().size);
  for (Index k = 0; k < ranks.size(); ++k) routes[ranks[k]].push_back(k);
  return routes;
}

// `ranks` has one for each contact.
template <int D>
void send_contacts(ContactList<D>& contacts, const std::vector<Index>& ranks) {
  const Index width = communicator().most(contacts.history_size);
  const std::vector<double> rows = contacts.history_in_rows_of(width);
  contacts.history_size = width;
  contacts.history.clear();
  std::ptrdiff_t first = 0;
  const auto send = [&](auto& items) {
    const std::ptrdiff_t end = first + std::ssize(items);
    const Routes routes = routes_to({ranks.begin() + first, ranks.begin() + end});
    items = sent_along(routes, items);
    if (width > 0) {
      const std::vector<double> received =
          sent_along<double>(routes, {rows.begin() + first * width, rows.begin() + end * width}, width);
      contacts.history.insert(contacts.history.end(), received.begin(), received.end());
    }
    first = end;
  };
  send(contacts.balls);
  send(contacts.points);
}

// The place of an id among those of a process, at the cost of about one look.
class Places {
 public:
  template <int D>
  explicit Places(const std::vector<Migrant<D>>& travellers)
      : table_(std::bit_ceil(2 * travellers.size() + 1), {no_index, no_index}) {
    for (Index k = 0; k < travellers.size(); ++k)
      table_[entry_of(travellers[k].grain.id)] = {travellers[k].grain.id, k};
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
class Migration {
 public:
  Migration(Migrants<D> migrants, State<D>& state)
      : own_(std::move(migrants)),
        state_(state),
        total_(std::accumulate(own_.all_group_sizes.begin(), own_.all_group_sizes.end(), Index{0})) {}

  std::vector<Vec<D>> settle(Owners owners) {
    require_whole(communicator().total<Key>(own_.travellers.size()) == total_);
    for (const Migrant<D>& migrant : own_.travellers)
      require_whole(migrant.grain.id < total_ && migrant.grain.radius > 0 &&
                    is_finite(migrant.grain.radius + norm(migrant.grain.anchor)));
    migrate(owners);
    const std::size_t owned = own_.travellers.size();
    std::vector<Grain<D>> grains;
    grains.reserve(owned);
    for (const Migrant<D>& migrant : own_.travellers) grains.push_back(migrant.grain);
    const Routes lent = grains_to_lend(grains, state_.cell.anchor_period, state_.reach.grains);
    grains = {};
    const std::vector<IdAndRank> holders = tell_holders(lent);
    const auto borrow = [&](auto& items) {
      const auto ghosts = sent_along(lent, items);
      items.insert(items.end(), ghosts.begin(), ghosts.end());
    };
    borrow(own_.travellers);
    borrow(own_.forms);
    borrow(own_.cargo);
    return fill_state(owned, holders);
  }

 private:
  // The work on a grain is mostly that on its contacts.
  std::vector<Index> new_owners(const Places& places) {
    Box<D> bounds;
    for (const Migrant<D>& migrant : own_.travellers) bounds.include(migrant.grain.anchor);
    bounds = communicator().merged(bounds);
    std::vector<Key> keys;
    keys.reserve(own_.travellers.size());
    for (const Migrant<D>& migrant : own_.travellers) keys.push_back(curve_key(migrant.grain.anchor, bounds));
    std::vector<Index> weights(keys.size(), 2);
    own_.contacts.each_key([&](Index a, Index b) {
      const Index one = places[a];
      const Index other = places[b];
      if (one != no_index) weights[one] += other == no_index ? 2 : 1;
      if (other != no_index) weights[other] += one == no_index ? 2 : 1;
    });
    return ranks_by_weight(keys, weights);
  }

  // Each member keeps the directory of a block of ids, and answers for those.
  std::map<Index, Index> owners_of_strangers(const Places& places, const std::vector<Index>& ranks) {
    const Index block = total_ / communicator().size + 1;
    std::vector<std::vector<IdAndRank>> entries(communicator().size);
    for (Index k = 0; k < ranks.size(); ++k)
      entries[own_.travellers[k].grain.id / block].push_back({own_.travellers[k].grain.id, ranks[k]});
    std::vector<Index> directory(block, no_index);
    for (const auto [id, rank] : communicator().delivered(std::move(entries)))
      require_whole(std::exchange(directory[id % block], rank) == no_index);
    std::map<Index, Index> owners;
    own_.contacts.each_key([&](Index a, Index b) {
      require_whole(a < total_ && (b < total_ || b - total_ < state_.walls.size()));
      for (const Index id : {a, b}) {
        if (id < total_ && places[id] == no_index) owners[id] = no_index;
      }
    });
    std::vector<std::vector<IdAndRank>> questions(communicator().size);
    for (const auto& [id, unknown] : owners) questions[id / block].push_back({id, communicator().rank});
    std::vector<std::vector<IdAndRank>> answers(communicator().size);
    for (const auto [id, asker] : communicator().delivered(std::move(questions)))
      answers[asker].push_back({id, directory[id % block]});
    for (const auto [id, rank] : communicator().delivered(std::move(answers))) owners[id] = rank;
    return owners;
  }

  void migrate(Owners owners) {
    const Places places(own_.travellers);
    const std::vector<Index> ranks = owners == Owners::by_curve
                                         ? new_owners(places)
                                         : std::vector<Index>(own_.travellers.size(), communicator().rank);
    const std::map<Index, Index> strangers = owners_of_strangers(places, ranks);
    const auto owner_of = [&](Index id) {
      const Index place = places[id];
      return place != no_index ? ranks[place] : (id < total_ ? strangers.at(id) : no_index);
    };
    std::vector<Index> solvers;
    own_.contacts.each_key([&](Index a, Index b) { solvers.push_back(std::min(owner_of(a), owner_of(b))); });
    send_contacts(own_.contacts, solvers);
    const Routes routes = routes_to(ranks);
    own_.travellers = sent_along(routes, own_.travellers);
    own_.forms = sent_along(routes, own_.forms);
    own_.cargo = sent_along(routes, own_.cargo);
  }

  // For each grain that this process will share, the other ranks that hold it.
  std::vector<IdAndRank> tell_holders(const Routes& lent) {
    std::map<Index, std::vector<Index>> holders;
    for (Index rank = 0; rank < lent.size(); ++rank) {
      for (const Index k : lent[rank])
        holders.try_emplace(own_.travellers[k].grain.id, 1, communicator().rank)
            .first->second.push_back(rank);
    }
    std::vector<std::vector<IdAndRank>> news(communicator().size);
    for (const auto& [id, ranks] : holders) {
      for (const Index told : ranks) {
        for (const Index other : ranks) {
          if (other != told) news[told].push_back({id, other});
        }
      }
    }
    return communicator().delivered(std::move(news));
  }

  std::vector<Vec<D>> fill_state(std::size_t owned, const std::vector<IdAndRank>& holders) {
    std::vector<std::pair<Index, Index>> order;
    order.reserve(own_.travellers.size());
    for (Index k = 0; k < own_.travellers.size(); ++k) order.emplace_back(own_.travellers[k].grain.id, k);
    std::sort(order.begin(), order.end());
    Subdomain subdomain{own_.all_group_sizes, {}, {}, {}, {}};
    std::vector<Index> numbers(order.size());
    std::vector<Vec<D>> cargo;
    state_.grains.reserve(order.size());
    state_.group_sizes.assign(subdomain.all_group_sizes.size(), 0);
    for (Index group = 0, group_start = 0; const auto& [id, k] : order) {
      while (id - group_start >= subdomain.all_group_sizes[group])
        group_start += subdomain.all_group_sizes[group++];
      ++state_.group_sizes[group];
      state_.grains.emplace_back(own_.travellers[k].grain).id = numbers[k] =
          static_cast<Index>(subdomain.ids.size());
      subdomain.ids.push_back(id);
      subdomain.is_ghost.push_back(k < owned ? 0 : 1);
      if (own_.travellers[k].band != no_index) subdomain.bands.push_back(own_.travellers[k].band);
      if (!own_.forms.empty()) state_.shapes.forms.push_back(own_.forms[k]);
      if (!own_.cargo.empty()) cargo.push_back(own_.cargo[k]);
    }
    require_whole(subdomain.bands.empty() || subdomain.bands.size() == order.size());
    const Places places(own_.travellers);
    const auto number_of = [&](Index id) {
      if (id >= total_) return static_cast<Index>(order.size()) + (id - total_);
      return places[id] != no_index ? numbers[places[id]] : no_index;
    };
    std::map<Index, std::vector<Index>> shared;
    for (const auto [id, rank] : holders) shared[rank].push_back(number_of(id));
    for (auto& [rank, grains] : shared) {
      std::sort(grains.begin(), grains.end());
      subdomain.neighbours.push_back({rank, std::move(grains)});
    }
    state_.subdomain = std::make_shared<const Subdomain>(std::move(subdomain));
    // A contact whose grains have parted beyond reach has lost its ghost, and would leave the list anyway.
    state_.contacts = std::move(own_.contacts);
    state_.contacts.renumber(number_of);
    state_.contacts.sort();
    return cargo;
  }

  Migrants<D> own_;
  State<D>& state_;
  Index total_;
};

}  // namespace

template <int D>
Migrants<D> take_migrants(State<D>& state, const std::vector<Vec<D>>& cargo) {
  const Subdomain& subdomain = *state.subdomain;
  Migrants<D> migrants{subdomain.all_group_sizes, {}, {}, {}, std::exchange(state.contacts, {})};
  migrants.travellers.reserve(state.grains.size());
  for (Index k = 0; k < state.grains.size(); ++k) {
    if (!state.owns(k)) continue;
    migrants.travellers
        .emplace_back(Migrant<D>{state.grains[k], subdomain.bands.empty() ? no_index : subdomain.bands[k]})
        .grain.id = subdomain.ids[k];
    if (state.shapes.library) migrants.forms.push_back(state.shapes.forms[k]);
    if (!cargo.empty()) migrants.cargo.push_back(cargo[k]);
  }
  migrants.contacts.renumber(
      [&, total = subdomain.all_grains(), count = static_cast<Index>(subdomain.ids.size())](Index body) {
        return body < count ? subdomain.ids[body] : total + (body - count);
      });
  state.grains = std::vector<Grain<D>>();
  state.shapes.forms = std::vector<Form<D>>();
  return migrants;
}

template <int D>
std::vector<Vec<D>> settle(Migrants<D> migrants, State<D>& state, Owners owners) {
  return Migration<D>(std::move(migrants), state).settle(owners);
}

template Migrants<2> take_migrants(State<2>&, const std::vector<Vec<2>>&);
template Migrants<3> take_migrants(State<3>&, const std::vector<Vec<3>>&);
template std::vector<Vec<2>> settle(Migrants<2>, State<2>&, Owners);
template std::vector<Vec<3>> settle(Migrants<3>, State<3>&, Owners);

}  // namespace riprap
