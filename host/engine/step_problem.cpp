#include "host/engine/step_problem.hpp"

#include <algorithm>
#include <map>

#include "kernels/contact/format.hpp"

namespace riprap {

namespace {

// One record of either format.
template <int D>
class RecordView {
 public:
  RecordView(RowCopy<D>& rows, Index position) : record_(record_in(rows, position)), axes(normal()) {}

  [[nodiscard]] RowValues<D> impulses(int bank) const {
    if (!is_round()) return point().impulses(bank);
    const Impulse<D> impulse = record_.impulse(bank);
    return axes.rows(impulse.push, impulse.slide, impulse.roll);
  }

  void set_impulses(int bank, const RowValues<D>& values) const {
    const RelativeMotion<D> parts = axes.motion(values);
    if (is_round()) return record_.set_impulse(bank, {parts.normal, parts.slip, parts.roll});
    for (int k = 0; k < most_rows<D> && point().has_row(k); ++k)
      point().of_row(k, At::impulses + bank) = values[k];
  }

  [[nodiscard]] double bias(int k) const {
    if (!is_round()) return point().of_row(k, At::bias);
    const RoundContact<D> contact = record_.contact();
    return axes.rows(contact.bias, contact.slip_offset, contact.roll_offset)[k];
  }

  [[nodiscard]] Spin<D> turn(int k, int side) const {
    if (!is_round()) return point().turn(k, side);
    if (k < D) return cross(axes.linear[k], axes.linear[0]);
    return (record_.contact().roll_lever_a - side) * axes.rolling(k - D);
  }

  // Zero unless the sweeps add the cell's flow.
  [[nodiscard]] Vec<D> branch() const {
    if (!record_.features.cell) return {};
    return is_round() ? record_.contact().branch * axes.linear[0]
                      : point().template vector<D>(At(record_.features).branch);
  }

  [[nodiscard]] Rule<D> rule() const {
    if (is_round()) {
      const RoundContact<D> contact = record_.contact();
      return {{0, contact.compliance},
              contact.friction,
              contact.rolling_friction,
              {},
              contact.slip_compliance,
              0,
              0,
              contact.twisting_friction};
    }
    const ContactFeatures& features = record_.features;
    const At at(features);
    const auto field = [&](bool is_stored, int place) { return is_stored ? point()[place] : 0; };
    return {{0, field(features.springs, at.compliance)},
            point()[At::friction],
            field(features.rolls(), At::rolling_friction),
            {},
            field(features.ties, at.slip_compliance),
            field(features.ties, at.tension_limit),
            field(features.ties, at.shear_limit),
            field(D == 3 && features.rolls(), At::twisting_friction),
            {},
            0,
            0,
            field(features.ties && features.rolls(), at.roll_limit)};
  }

 private:
  using At = PointFields<D>;

  static ContactRecord<D> record_in(RowCopy<D>& rows, Index position) {
    rows.store.fields = rows.fields.data();
    return rows.store.record(position);
  }
  [[nodiscard]] bool is_round() const { return record_.features.format == RowFormat::round; }
  [[nodiscard]] PointRecord<D> point() const { return {record_}; }
  [[nodiscard]] Vec<D> normal() const { return is_round() ? record_.contact().normal : point().axes()[0]; }

  ContactRecord<D> record_;

 public:
  ContactAxes<D> axes;
};

template <int D>
double share_of(const StepProblem::Row& row, const RowValues<D>& impulses) {
  return row.one_sided ? std::max(row.sign * impulses[row.source], 0.0) : row.sign * impulses[row.source];
}

template <int D>
bool has_limited_strength(const Rule<D>& rule) {
  return (rule.tension_limit > 0 && rule.tension_limit < infinity) ||
         (rule.shear_limit > 0 && rule.shear_limit < infinity) || rule.twisting_friction > 0 ||
         rule.roll_limit > 0;
}

template <int D>
class ProblemWriter {
 public:
  explicit ProblemWriter(RowCopy<D>& rows)
      : rows_(rows), first_unknown_(rows.grains.size(), no_index), wall_unknowns_(rows.walls.size()) {
    add_bodies();
    for (const Index position : rows.positions) {
      if (position != no_index) add_record(position);
    }
  }

  StepProblem problem;

 private:
  using Row = StepProblem::Row;
  using Owner = StepProblem::Owner;

  Index add_unknown(Owner owner, std::size_t id, int part, double mass, double free_speed) {
    problem.names.push_back({owner, static_cast<Index>(id), static_cast<Index>(part)});
    problem.masses.push_back(mass);
    problem.free_speeds.push_back(free_speed);
    return static_cast<Index>(problem.masses.size()) - 1;
  }

  // A grain's last unknowns are its rim over its radius, which for a ball in the Round format is its spin.
  void add_bodies() {
    for (std::size_t g = 0; g < rows_.grains.size(); ++g) {
      const Grain<D>& grain = rows_.grains[g];
      if (!is_finite(grain.inverse_mass)) continue;
      first_unknown_[g] = static_cast<Index>(problem.masses.size());
      for (int i = 0; i < D; ++i)
        add_unknown(Owner::grain, grain.id, i, 1 / grain.inverse_mass, rows_.slots[g].velocity[i]);
      for (int i = 0; i < spin_size<D>; ++i)
        add_unknown(Owner::grain, grain.id, D + i,
                    grain.radius * grain.radius / (rows_.rim_mobility * grain.inverse_mass),
                    rows_.slots[g].rim_spin[i] / grain.radius);
    }
    for (std::size_t w = 0; w < rows_.walls.size(); ++w) {
      const Wall<D>& wall = rows_.walls[w];
      constexpr int spins = spin_size<D>;
      for (int i = 0; i < most_rows<D>; ++i) {
        const bool is_free =
            i < D ? wall.freedom.slides[i * D + i] > 0 : wall.freedom.turns[(i - D) * (spins + 1)] > 0;
        wall_unknowns_[w][static_cast<std::size_t>(i)] =
            is_free ? add_unknown(Owner::wall, w, i, 1 / wall.inverse_mass, i < D ? wall.velocity[i] : 0)
                    : no_index;
      }
    }
    for (int i = 0; i < D; ++i)
      cell_unknowns_[i] =
          rows_.cell.mobility[i] > 0
              ? add_unknown(Owner::cell, 0, i, 1 / rows_.cell.mobility[i], rows_.cell.rate_changes[i])
              : no_index;
  }

  static void add_entry(Row& row, Index unknown, double value) {
    if (unknown != no_index && value != 0) row.entries.emplace_back(unknown, value);
  }

  // What a body does on its other axes is known, and so part of the offset.
  static void keep_free_parts(const Freedom<D>& freedom, Row& row, Vec<D>& direction, Spin<D>& turn) {
    row.offset += dot(direction, freedom.held_velocity) + dot(turn, freedom.held_rim);
    direction = freedom.sliding(direction);
    turn = freedom.turning(turn);
  }

  void add_side(Row& row, Index slot, Vec<D> direction, Spin<D> turn) const {
    const Index body = rows_.slot_body[slot / numbers_per_slot<D>];
    if (body >= rows_.grains.size()) {
      const std::size_t w = body - rows_.grains.size();
      keep_free_parts(rows_.walls[w].freedom, row, direction, turn);
      for (int i = 0; i < most_rows<D>; ++i)
        add_entry(row, wall_unknowns_[w][static_cast<std::size_t>(i)], i < D ? direction[i] : turn[i - D]);
      return;
    }
    if (const auto held = rows_.freedoms.find(rows_.grains[body].id); held != rows_.freedoms.end())
      keep_free_parts(held->second, row, direction, turn);
    const Index first = first_unknown_[body];
    for (int i = 0; i < D; ++i) add_entry(row, first + i, direction[i]);
    for (int i = 0; i < spin_size<D>; ++i) add_entry(row, first + D + i, rows_.grains[body].radius * turn[i]);
  }

  Row row_of(const RecordView<D>& record, Index position, int k, double sign, bool one_sided,
             double compliance) {
    const double way = sign < 0 ? -1 : 1;
    const Vec<D> direction = k < D ? way * record.axes.linear[k] : Vec<D>{};
    Row row{.entries = {},
            .offset = way * record.bias(k) + dot(direction, rows_.cell.flow.across(record.branch())),
            .source = k,
            .sign = sign,
            .one_sided = one_sided};
    add_side(row, rows_.slot_pairs[position].a, direction, way * record.turn(k, 0));
    add_side(row, rows_.slot_pairs[position].b, -1.0 * direction, way * record.turn(k, 1));
    for (int i = 0; i < D; ++i) add_entry(row, cell_unknowns_[i], direction[i] * record.branch()[i]);
    row.guess = share_of<D>(row, record.impulses(0));
    if (k == 0 && sign > 0) row.pull = record.impulses(0)[0] - record.impulses(1)[0];
    // Cohesion does not pull on the spring.
    if (compliance > 0)
      add_entry(row,
                add_unknown(Owner::spring, problem.masses.size(), 0, 1 / compliance, compliance * row.pull),
                1);
    return row;
  }

  void add_frictionless(const RecordView<D>& record, Index position, int k, double sign, double compliance) {
    StepProblem::Contact contact{position, 0, 0, {row_of(record, position, k, sign, true, compliance)}};
    for (int other = 1; other < D; ++other)
      contact.rows.push_back(row_of(record, position, (k + other) % D, 0, false, 0));
    problem.contacts.push_back(std::move(contact));
  }

  void add_record(Index position) {
    const RecordView<D> record(rows_, position);
    const Rule<D> rule = record.rule();
    if (has_limited_strength(rule))
      throw RunError("a contact of limited strength can be neither exported nor solved by the lemke method");
    const bool slides = rule.shear_limit == 0 && rule.friction > 0;
    StepProblem::Contact contact{position,
                                 slides ? rule.friction : 0,
                                 rule.rolling_friction,
                                 {row_of(record, position, 0, 1, true, rule.normal.compliance)}};
    for (int k = 1; k < D; ++k)
      contact.rows.push_back(
          row_of(record, position, k, slides ? 1 : 0, false, slides ? rule.slip_compliance : 0));
    for (int k = D; k < 2 * D - 1 && rule.rolling_friction > 0; ++k)
      contact.rows.push_back(row_of(record, position, k, 1, false, 0));
    problem.contacts.push_back(std::move(contact));
    if (rule.tension_limit > 0) add_frictionless(record, position, 0, -1, rule.normal.compliance);
    for (int k = 1; k < D && rule.shear_limit > 0; ++k) {
      for (const double sign : {1, -1}) add_frictionless(record, position, k, sign, rule.slip_compliance);
    }
  }

  RowCopy<D>& rows_;
  std::vector<Index> first_unknown_;  // of each grain
  std::vector<std::array<Index, most_rows<D>>> wall_unknowns_;
  std::array<Index, D> cell_unknowns_{};
};

}  // namespace

template <int D>
bool has_step_problem(RowCopy<D> rows) {
  return std::ranges::none_of(rows.positions, [&](Index position) {
    return position != no_index && has_limited_strength(RecordView<D>(rows, position).rule());
  });
}

template <int D>
StepProblem step_problem(RowCopy<D> rows) {
  return ProblemWriter<D>(rows).problem;
}

template <int D>
void read_solution(RowCopy<D> rows, int bank, StepProblem& problem) {
  for (StepProblem::Contact& contact : problem.contacts) {
    const RowValues<D> impulses = RecordView<D>(rows, contact.position).impulses(bank);
    for (StepProblem::Row& row : contact.rows) row.solution = share_of<D>(row, impulses);
  }
}

template <int D>
void start_from_solution(const StepProblem& problem, RowCopy<D>& rows) {
  std::map<Index, std::pair<RowValues<D>, double>> impulses_and_pulls;
  for (const StepProblem::Contact& contact : problem.contacts) {
    auto& [impulses, pull] = impulses_and_pulls[contact.position];
    for (const StepProblem::Row& row : contact.rows) {
      impulses[row.source] += row.sign * row.solution;
      pull += row.pull;
    }
  }
  for (auto& [position, found] : impulses_and_pulls) {
    const RecordView<D> record(rows, position);
    record.set_impulses(0, found.first);
    found.first[0] -= found.second;
    record.set_impulses(1, found.first);
  }
}

template bool has_step_problem(RowCopy<2>);
template bool has_step_problem(RowCopy<3>);
template StepProblem step_problem(RowCopy<2>);
template StepProblem step_problem(RowCopy<3>);
template void read_solution(RowCopy<2>, int, StepProblem&);
template void read_solution(RowCopy<3>, int, StepProblem&);
template void start_from_solution(const StepProblem&, RowCopy<2>&);
template void start_from_solution(const StepProblem&, RowCopy<3>&);

}  // namespace riprap
