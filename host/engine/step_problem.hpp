// A step of rigid bodies as plain matrices, whatever its row format: for the exact solver, and for export.
//
//   M v = M v_free + H (r - pull),   u = H' v + offset,   and each contact ties its r to its u by Coulomb's
//   law.
//
// A spring is one more mass in series. A row that is tied is two frictionless contacts, back to back.
#pragma once

#include <map>

#include "host/engine/cell_drive.hpp"
#include "kernels/solver/row_store.hpp"

namespace riprap {

struct StepProblem {
  struct Row {
    std::vector<std::pair<Index, double>> entries;  // its column of H
    double offset = 0;
    double pull = 0;
    double guess = 0;
    double solution = 0;
    int source = 0;   // the row of the record that it stands for
    double sign = 0;  // zero if it only fills a frictionless contact's tangent
    bool one_sided = false;
  };

  struct Contact {
    Index position;  // in the store
    double friction;
    double rolling_friction;
    std::vector<Row> rows;  // the normal, the tangents, and with rolling friction its axes
  };

  enum class Owner { grain, wall, cell, spring };
  struct Name {
    Owner owner;
    Index id;
    Index part;
  };

  std::vector<Name> names;  // of the unknowns
  std::vector<double> masses;
  std::vector<double> free_speeds;
  std::vector<Contact> contacts;
};

struct SolvedStep {
  std::int64_t number = 0;  // from 1
  std::size_t stage = 0;
  StepProblem problem;
};

// The solver's arrays, on the host.
template <int D>
struct RowCopy {
  ContactStore<D> store;  // its pointers are the device's
  std::vector<double> fields;
  std::vector<SlotPair> slot_pairs;
  std::vector<Index> positions;  // no_index for a pair left out
  std::vector<Slot<D>> slots;
  std::vector<Index> slot_body;
  std::vector<Grain<D>> grains;
  std::vector<Wall<D>> walls;
  CellStep<D> cell;
  double rim_mobility;
  std::map<Index, Freedom<D>> freedoms;  // of the grains that have a restraint, by id
};

// False if a contact is of limited strength.
template <int D>
bool has_step_problem(RowCopy<D> rows);

// From rows that have not been swept.
template <int D>
StepProblem step_problem(RowCopy<D> rows);

// From rows that have.
template <int D>
void read_solution(RowCopy<D> rows, int bank, StepProblem& problem);

template <int D>
void start_from_solution(const StepProblem& problem, RowCopy<D>& rows);

}  // namespace riprap
