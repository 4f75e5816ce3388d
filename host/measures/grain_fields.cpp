#include "host/measures/grain_fields.hpp"

#include <Eigen/Dense>

#include "host/measures/measures.hpp"
#include "host/neighbours/pair_finder.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

namespace {

template <int D>
using Square = Eigen::Matrix<double, D, D, Eigen::RowMajor>;

// Fits the gradient that best takes each grain's arms to its neighbours back to what they were (Falk and
// Langer). The neighbours are those within a mean diameter of its surface.
template <int D>
void add_local_strains(const Snapshot<D>& snapshot, std::vector<GrainFields<D>>& fields) {
  const State<D>& state = snapshot.state;
  std::vector<Grain<D>> all;
  std::vector<Index> own_ids;
  for (const Grain<D>& grain : state.grains) {
    if (!state.owns(grain.id)) continue;
    all.push_back(grain);
    all.back().travel = snapshot.travel_of(grain);
    own_ids.push_back(grain.id);
  }
  const Key first = communicator().total_before(all.size());
  all = communicator().pooled(all);
  if (all.empty()) return;
  for (Index k = 0; k < all.size(); ++k) all[k].id = k;
  cpu::CpuDevice device({.threads = 1});
  PairFinder<D> finder(device, sizes_of(all));
  Packing<D> unsorted(device);
  Packing<D> sorted(device);
  unsorted.grains.assign(all);
  finder.drop_anchors(unsorted, state.cell.period, 0);
  finder.find(unsorted, sorted, state.cell.period, {}, {snapshot.mean_diameter(), 0});

  // A cell's own flow is in no grain's travel.
  Square<D> unflow = Square<D>::Identity();
  if (snapshot.model.scene.any_stage([](const Stage& stage) { return stage.cell.deforms(); })) {
    const Strain<D> cell = strain_between(snapshot.history.prepared, snapshot.enclosure.pose);
    for (int i = 0; i < D; ++i) unflow(i, i) = 1 - cell.axial[i];
    unflow(0, D - 1) = cell.shear[D - 2] * unflow(D - 1, D - 1);
    unflow = unflow.inverse().eval();
  }
  std::vector<std::array<Square<D>, 2>> sums(all.size(), {Square<D>::Zero(), Square<D>::Zero()});
  for (const Pair pair : std::span(sorted.pairs.data(), sorted.pairs.size())) {
    const Grain<D>& a = sorted.grains.data()[pair.a];
    const Grain<D>& b = sorted.grains.data()[pair.b];
    const Eigen::Vector<double, D> arm(state.cell.period.nearest_image(b.position - a.position).entries);
    const Eigen::Vector<double, D> before =
        unflow * arm - Eigen::Vector<double, D>((b.travel - a.travel).entries);
    for (const Index id : {a.id, b.id}) {
      sums[id][0] += arm * before.transpose();
      sums[id][1] += before * before.transpose();
    }
  }
  for (std::size_t k = 0; k < own_ids.size(); ++k) {
    const auto& [mixed, spread] = sums[first + k];
    const Square<D> gradient = mixed * spread.inverse();
    const bool is_surrounded = spread.determinant() > 1e-3 * std::pow(spread.trace() / D, D);
    Eigen::Map<Square<D>>(fields[own_ids[k]].strain.entries) =
        (is_surrounded ? 0.5 : undefined) * (Square<D>::Identity() - gradient.transpose() * gradient);
  }
}

}  // namespace

template <int D>
std::vector<GrainFields<D>> grain_fields(const Snapshot<D>& snapshot) {
  const State<D>& state = snapshot.state;
  std::vector<GrainFields<D>> fields(state.grains.size());
  snapshot.each_contact([&](const ContactPoint<D>& contact, const double* /*history*/) {
    const Vec<D> force = contact.force.on_a(contact.normal);
    if (contact.a < fields.size()) fields[contact.a].stress -= outer(force, contact.levers[0]);
    if (contact.b < fields.size()) fields[contact.b].stress += outer(force, contact.levers[1]);
  });
  for (const Bond& bond : state.lattice.bonds) {
    const Vec<D> arm = snapshot.arm(bond.a, bond.b);
    for (const Index end : {bond.a, bond.b})
      fields[end].stress -= (bond.tension / (2 * norm(arm))) * outer(arm, arm);
  }
  for (const Link<D>& link : snapshot.links) {
    for (const Index end : {link.a, link.b}) {
      if (end < fields.size() && link.carries_force()) ++fields[end].coordination;
    }
  }
  add_shared(state.subdomain.get(), fields);
  for (const Grain<D>& grain : state.grains) {
    GrainFields<D>& own = fields[grain.id];
    own.stress = ratio(1, snapshot.volume_of(grain) * snapshot.model.scene.depth) * own.stress;
    own.displacement = snapshot.travel_of(grain);
  }
  add_local_strains(snapshot, fields);
  return fields;
}

template std::vector<GrainFields<2>> grain_fields(const Snapshot<2>&);
template std::vector<GrainFields<3>> grain_fields(const Snapshot<3>&);

}  // namespace riprap
