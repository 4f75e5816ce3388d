#include "host/engine/direct_step.hpp"

#include <algorithm>
#include <map>

#include "host/lcp/friction_newton.hpp"
#include "host/util/joins.hpp"

namespace riprap {

namespace {

struct Island {
  exact::FrictionProblem problem;
  std::vector<std::size_t> rows;  // in the whole
};

// The smallest first.
std::vector<Island> islands_of(const exact::FrictionProblem& whole) {
  Joins joins(whole.masses.size());
  const auto each_contact = [&](const auto& use) {
    std::size_t row = 0;
    std::size_t entry = 0;
    for (const exact::FrictionProblem::Contact& contact : whole.contacts) {
      const std::size_t first_entry = entry;
      for (exact::Ix k = 0; k < contact.row_count; ++k) entry += whole.rows[row + k].entry_count;
      if (entry > first_entry)
        use(contact, row, std::span(whole.entries).subspan(first_entry, entry - first_entry));
      row += contact.row_count;
    }
  };
  each_contact([&](const auto& /*contact*/, std::size_t /*row*/, const auto& entries) {
    for (const auto& entry : entries)
      joins.join(static_cast<Index>(entries[0].unknown), static_cast<Index>(entry.unknown));
  });

  std::map<std::size_t, Island> by_root;
  std::vector<exact::Ix> places(whole.masses.size(), -1);
  each_contact([&](const auto& contact, std::size_t row, const auto& entries) {
    auto& [problem, rows] = by_root[joins.first(static_cast<Index>(entries[0].unknown))];
    problem.tangents = whole.tangents;
    problem.contacts.push_back(contact);
    for (exact::Ix k = 0; k < contact.row_count; ++k)
      problem.rows.push_back(whole.rows[rows.emplace_back(row + k)]);
    for (const auto& [unknown, value] : entries) {
      if (places[unknown] < 0) {
        places[unknown] = std::ssize(problem.masses);
        problem.masses.push_back(whole.masses[unknown]);
        problem.free_speeds.push_back(whole.free_speeds[unknown]);
      }
      problem.entries.push_back({places[unknown], value});
    }
  });
  std::vector<Island> islands;
  islands.reserve(by_root.size());
  for (auto& [root, island] : by_root) islands.push_back(std::move(island));
  std::ranges::stable_sort(islands, {}, [](const Island& island) { return island.rows.size(); });
  return islands;
}

DirectOutcome improve_islands(exact::FrictionProblem& whole, const DirectGoal& goal) {
  DirectOutcome total{false, 300 * static_cast<double>(whole.contacts.size())};
  for (auto& [problem, rows] : islands_of(whole)) {
    // A sweep solves a lone contact exactly.
    if (problem.contacts.size() < 2 || total.work >= goal.budget) continue;
    const exact::FrictionOutcome outcome =
        exact::improve_impulses(problem, goal.gain, goal.budget - total.work, goal.most_speed);
    total.work += outcome.work;
    if (outcome.was_tried) total.largest_island = problem.contacts.size();
    if (outcome.gain > std::max(goal.gain, 0.01)) continue;
    total.improved = true;
    for (std::size_t k = 0; k < rows.size(); ++k) whole.rows[rows[k]].impulse = problem.rows[k].impulse;
  }
  return total;
}

}  // namespace

DirectOutcome solve_directly(StepProblem& problem, int dimension, const Subdomain* subdomain,
                             const DirectGoal& goal) {
  struct Unknown {
    Key name;
    double mass;
    double free_speed;
  };
  struct Entry {
    Key name;
    double value;
  };
  std::vector<Unknown> unknowns;
  for (std::size_t i = 0; i < problem.masses.size(); ++i) {
    const auto [owner, id, part] = problem.names[i];
    const bool is_grain = owner == StepProblem::Owner::grain;
    const Key whole_id = is_grain && subdomain != nullptr ? subdomain->ids[id] : id;
    const Key whole_part = owner == StepProblem::Owner::spring ? communicator().rank : part;
    unknowns.push_back({(static_cast<Key>(owner) << 56U) + (whole_id << 24U) + whole_part, problem.masses[i],
                        problem.free_speeds[i]});
  }
  std::vector<Entry> entries;
  exact::FrictionProblem whole;
  whole.tangents = dimension - 1;
  for (const StepProblem::Contact& contact : problem.contacts) {
    whole.contacts.push_back({contact.friction, contact.rolling_friction, std::ssize(contact.rows)});
    for (const StepProblem::Row& row : contact.rows) {
      whole.rows.push_back({row.offset, row.pull, row.solution, std::ssize(row.entries)});
      for (const auto& [unknown, value] : row.entries) entries.push_back({unknowns[unknown].name, value});
    }
  }

  const Key first_row = communicator().total_before(whole.rows.size());
  whole.contacts = communicator().pooled(whole.contacts);
  whole.rows = communicator().pooled(whole.rows);
  std::map<Key, exact::Ix> places;
  for (const Unknown& unknown : communicator().pooled(unknowns)) {
    if (!places.try_emplace(unknown.name, std::ssize(whole.masses)).second) continue;
    whole.masses.push_back(unknown.mass);
    whole.free_speeds.push_back(unknown.free_speed);
  }
  for (const Entry& entry : communicator().pooled(entries))
    whole.entries.push_back({places[entry.name], entry.value});

  const DirectOutcome outcome = improve_islands(whole, goal);
  Key next = first_row;
  for (StepProblem::Contact& contact : problem.contacts) {
    for (StepProblem::Row& row : contact.rows) row.solution = whole.rows[next++].impulse;
  }
  return outcome;
}

}  // namespace riprap
