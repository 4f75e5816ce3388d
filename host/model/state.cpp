#include "host/model/state.hpp"

#include <fmt/format.h>

#include "host/util/hash.hpp"

namespace riprap {

template <int D>
std::string state_hash(const State<D>& state) {
  Hash hash;
  for (const Grain<D>& g : state.grains) hash.add(g.position, g.velocity, g.spin, g.rotation, g.radius);
  for (const WallState<D>& w : state.walls) hash.add(w.point, w.normal, w.velocity, w.spin);
  const CellState<D>& cell = state.cell;
  if (cell.flow.bound() > 0)
    hash.add(cell.period.length, cell.period.shift, cell.flow.stretch, cell.flow.shear);
  for (const BallContact<D>& p : state.contacts.balls) {
    hash.add(Key{p.a}, Key{p.b}, p.force.push, p.force.pull, p.force.slide, p.force.roll);
  }
  const SolidState<D>& solids = state.solids;
  for (const FloatingFrame<D>& f : solids.frames) hash.add(f.position, f.velocity, f.spin, f.orientation);
  for (const NodeMotion<D>& n : solids.nodes) hash.add(n.displacement, n.velocity);
  for (const PlasticState<D>& p : solids.plastic) hash.add(p.strain, p.accumulated);
  for (const Form<D>& f : state.shapes.forms) hash.add(f.orientation, Key{f.shape}, Key{f.label});
  for (const Bond& b : state.lattice.bonds) hash.add(Key{b.a}, Key{b.b}, b.tension);
  for (const WallState<D>& w : state.walls) {
    if (!w.is_plane()) hash.add(w.orientation);
  }
  for (const ContactPoint<D>& t : state.contacts.points)
    hash.add(Key{t.a}, Key{t.b}, t.force.push, t.force.pull, t.force.slide, t.force.roll);
  for (const double value : state.contacts.history) hash.add(value);
  for (const Form<D>& f : state.shapes.forms) {
    if (!state.heat.passed.empty()) hash.add(f.temperature);
  }
  for (const double temperature : solids.temperatures) hash.add(temperature);
  Key value = hash.value();
  communicator().merge_each<Key>({&value, 1}, [](Key& all, Key next) { all = scramble(all) + next; });
  return fmt::format("{:016x}", value);
}

template std::string state_hash(const State<2>&);
template std::string state_hash(const State<3>&);

}  // namespace riprap
