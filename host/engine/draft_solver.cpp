#include "host/engine/draft_solver.hpp"

#include <algorithm>

#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

// Of a sweep's change over the impulses and speeds, squared. Momentum piles up a float's rounding to this.
constexpr double draft_noise2 = 1e-12;

// One over the unit of each field. Those not named here have none.
class FieldScales {
 public:
  FieldScales(Index count, const Units& units) : values(count, 1), units_(units) {}

  void speeds(int first, int end) { set(first, end, 1 / units_.speed); }
  void impulses(int first, int end) { set(first, end, 1 / units_.impulse()); }
  void masses(int first, int end) { set(first, end, 1 / units_.mass); }
  void mobilities(int first, int end) { set(first, end, units_.mass); }
  void lengths(int first, int end) { set(first, end, 1 / units_.length); }

  std::vector<double> values;

 private:
  void set(int first, int end, double scale) {
    std::fill(values.begin() + first, values.begin() + end, scale);
  }

  Units units_;
};

template <int D>
ImpulseFields describe_round(const ContactFeatures& features, FieldScales& scales) {
  const Fields<D> at(features);
  scales.speeds(at.bias, at.impulses);
  scales.impulses(at.impulses, at.friction);
  if (features.rolls()) {
    scales.masses(at.roll_mass(), at.roll_mass() + 1);
    scales.mobilities(at.roll_coupling(), at.roll_offset());
    scales.speeds(at.roll_offset(), at.roll_offset() + at.tangent);
  }
  scales.speeds(at.slip_offset, at.compliance);
  scales.mobilities(at.compliance, at.branch);
  scales.lengths(at.branch, at.count);
  const auto rows = static_cast<Index>(at.impulse_size);
  return {static_cast<Index>(at.impulses), rows, 1, rows};
}

template <int D>
ImpulseFields describe_rigid(const ContactFeatures& features, FieldScales& scales) {
  using At = PointFields<D>;
  const At at(features);
  scales.masses(At::normal_mass, At::friction);
  scales.mobilities(At::slide_couplings, At::first_row);
  const int rows = features.rolls() ? most_rows<D> : D;
  for (int first = At::first_row; first < At::first_row + rows * At::row_size; first += At::row_size) {
    scales.speeds(first + At::bias, first + At::impulses);
    scales.impulses(first + At::impulses, first + At::row_size);
  }
  if (features.rolls()) {
    scales.masses(At::roll_mass, At::rolling_friction);
    scales.mobilities(At::roll_couplings, At::twist_mass);
  }
  if (features.rolls() && D == 3) {
    scales.masses(At::twist_mass, At::twisting_friction);
    scales.mobilities(At::twist_couplings, At::rolling_end);
  }
  scales.mobilities(at.compliance, at.branch);
  if (features.ties) scales.impulses(at.tension_limit, at.slip_compliance);
  if (features.ties && features.rolls()) scales.impulses(at.roll_limit, at.roll_compliance);
  scales.lengths(at.branch, at.count);
  return {At::first_row + At::impulses, static_cast<Index>(rows), At::row_size, 1};
}

}  // namespace

bool draft_pays(const SolveControl& control, const DraftOutlook& outlook) {
  // Copying the rows there and back costs some three sweeps, and a few contacts fill no vector.
  if (control.accelerate == 0 || std::min<double>(outlook.sweeps, control.max_sweeps) < 8 ||
      outlook.contacts < 32)
    return false;
  const double allowed = control.target2 * (outlook.impulse_size + control.noise_floor);
  return allowed > 10 * draft_noise2 * (outlook.impulse_size + 2 * outlook.kinetic_energy);
}

double time_unit(double steady, double time_step) {
  const double base = is_finite(steady) && steady > 0 ? steady : 1;
  return std::ldexp(base, std::ilogb(time_step / base) / 8 * 8);
}

template <int D>
void DraftSolver<D>::set_units(const ContactStore<D>& store, const Units& units) {
  if (scales_.size() > 0 && units == problem_.units && store.features == problem_.contacts.features) return;
  FieldScales scales(store.field_count, units);
  problem_.origin.impulses = store.features.format == RowFormat::round
                                 ? describe_round<D>(store.features, scales)
                                 : describe_rigid<D>(store.features, scales);
  problem_.origin.scales = scales_.assign(scales.values);
  problem_.units = units;
}

template <int D>
int DraftSolver<D>::improve(const SweepProblem<D>& rows, std::size_t room, Index slot_count,
                            const Units& units, SolveControl control, const DraftOutlook& outlook) {
  const ContactStore<D>& store = rows.contacts;
  set_units(store, units);
  static_cast<SweepOrder<D>&>(problem_) = rows;
  problem_.origin.store = store;
  problem_.contacts = {fields_.resize(room * store.field_count), store.slots,
                       device_.block_width(sizeof(float)), store.field_count, store.features};
  problem_.slots = slots_.resize_exactly(rows.first_spare_slot + spare_slot_count(rows.tiling));
  problem_.last_slots = last_slots_.resize(slot_count);
  for_each(device_, slot_count,
           NarrowSlots<D>{rows.slots, 1 / units.speed, units.mass, problem_.slots, problem_.last_slots});

  // It stops at its noise too, should the step turn out far harder than the last.
  const double floor = control.target2 * control.noise_floor + draft_noise2 * 2 * outlook.kinetic_energy;
  control.target2 = std::max(control.target2, draft_noise2);
  control.noise_floor = floor / control.target2;
  control.is_draft = 1;
  --control.max_sweeps;
  device_.solve(problem_, control, static_cast<int>(outlook.sweeps));
  discard_all(fields_, slots_, last_slots_);
  return control.sweeps;
}

template class DraftSolver<2>;
template class DraftSolver<3>;

}  // namespace riprap
