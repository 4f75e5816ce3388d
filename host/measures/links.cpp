#include "host/measures/links.hpp"

#include <map>

namespace riprap {

template <int D>
Links<D>::Links(const State<D>& state) : state_(state) {
  of_balls_.reserve(state.contacts.balls.size());
  for (const BallContact<D>& pair : state.contacts.balls) of_balls_.push_back(geometry_of(state, pair));

  std::map<std::array<Index, 2>, Link<D>> by_pair;
  for (const ContactPoint<D>& point : state.contacts.points) {
    if (!is_engaged(point.force, point.gap)) continue;
    const Index a = point.a;
    const Index b = point.b;
    const auto [entry, is_new] = by_pair.try_emplace({std::min(a, b), std::max(a, b)});
    Link<D>& link = entry->second;
    if (is_new)
      link = {std::min(a, b),
              std::max(a, b),
              std::max(a, b) >= state.grains.size(),
              {{}, point.gap, point.radius, norm(point.branch())},
              {}};
    link.at.normal += ((a < b ? 1 : -1) * (point.force.push + point.force.pull)) * point.normal;
    link.at.gap = std::min(link.at.gap, point.gap);
    link.force.push += point.force.push;
    link.force.pull += point.force.pull;
  }
  for (auto& [pair, link] : by_pair) {
    if (norm(link.at.normal) > 0) link.at.normal = (1 / norm(link.at.normal)) * link.at.normal;
    of_points_.push_back(link);
  }
}

template class Links<2>;
template class Links<3>;

}  // namespace riprap
