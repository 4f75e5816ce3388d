// Grains and their contacts on the way between processes, under their ids in the whole sample.
#pragma once

#include "host/model/state.hpp"

namespace riprap {

template <int D>
struct Migrant {
  Grain<D> grain;
  Index band;  // no_index if there are none
};

// Wall w is the grain count of the whole sample + w. Any process may bring a contact.
template <int D>
struct Migrants {
  std::vector<Index> all_group_sizes;
  std::vector<Migrant<D>> travellers;
  std::vector<Form<D>> forms;  // none, or one for each traveller
  std::vector<Vec<D>> cargo;   // likewise: whatever else has to follow the grains
  ContactList<D> contacts;
};

// Takes the grains that the process owns, and its contacts, out of its state.
template <int D>
Migrants<D> take_migrants(State<D>& state, const std::vector<Vec<D>>& cargo = {});

enum class Owners { by_curve, as_they_are };

// Puts all processes' migrants into their states, with the ghosts that a neighbour list at the grains'
// anchors needs. Gives the cargo. Throws InputError if the migrants do not make one sample.
template <int D>
std::vector<Vec<D>> settle(Migrants<D> migrants, State<D>& state, Owners owners = Owners::by_curve);

}  // namespace riprap
