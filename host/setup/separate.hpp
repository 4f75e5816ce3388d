// Moves randomly dropped grains apart until none overlap.
#pragma once

#include <optional>

#include "host/setup/vacancies.hpp"

namespace riprap {

// `regions` holds, for each group, the box its grains must stay in, or nothing for grains that stay put.
// Returns the group that is too crowded, if it fails.
template <int D>
std::optional<std::size_t> separate_grains(State<D>& state, const std::vector<std::optional<Box<D>>>& regions,
                                           const Vacancies<D>& vacancies);

}  // namespace riprap
