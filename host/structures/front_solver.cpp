#include "host/structures/front_solver.hpp"

#include <algorithm>
#include <span>

#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

// The tree's fronts as rows of unknowns, in the order in which they are added.
class FrontLayout {
 public:
  FrontLayout(const ReferenceMatrix& graph, const std::vector<bool>& free)
      : tree(dissect(graph, {})),
        equations(free.size()),
        graph_(graph),
        free_(free),
        per_node_(static_cast<Index>(free.size() / graph.positions.size())),
        turns_(free.size()) {
    Index turn = 0;
    for (const Front& front : tree) {
      for (const Index unknown : unknowns_of(front.own)) turns_[unknown] = turn++;
    }
  }

  void add(const Front& front, Index parent) {
    const std::vector<Index> own = unknowns_of(front.own);
    std::vector<Index> border = unknowns_of(front.border);
    std::sort(border.begin(), border.end(), [&](Index a, Index b) { return turns_[a] < turns_[b]; });
    const auto number = static_cast<Index>(fronts.size());
    const DenseFront dense{entry_count, static_cast<Index>(rows.size()), static_cast<Index>(own.size()),
                           static_cast<Index>(own.size() + border.size()), parent};
    fronts.push_back(dense);
    entry_count = dense.start_of(dense.size + 1);
    for (const Index unknown : own) rows.push_back({number, unknown, no_index});
    for (const Index unknown : border) rows.push_back({number, unknown, row_of(fronts[parent], unknown)});
    rows.push_back({number, no_index, fronts[parent].size});
    for (Index column = 0; column < dense.own; ++column) add_equation(dense, column);
  }

  std::vector<Front> tree;
  std::vector<DenseFront> fronts;
  std::vector<FrontRow> rows;
  std::vector<std::vector<EquationTerm>> equations;
  Key entry_count = 0;

 private:
  [[nodiscard]] std::vector<Index> unknowns_of(std::span<const Index> nodes) const {
    std::vector<Index> unknowns;
    for (const Index node : nodes) {
      for (Index unknown = node * per_node_; unknown < (node + 1) * per_node_; ++unknown) {
        if (free_[unknown]) unknowns.push_back(unknown);
      }
    }
    return unknowns;
  }

  [[nodiscard]] Index row_of(const DenseFront& front, Index unknown) const {
    const auto first = rows.begin() + front.first_row;
    const auto comes_before = [&](const FrontRow& row) { return turns_[row.unknown] < turns_[unknown]; };
    return static_cast<Index>(std::partition_point(first, first + front.size, comes_before) - first);
  }

  void add_equation(const DenseFront& front, Index column) {
    const Index unknown = rows[front.first_row + column].unknown;
    const Index node = unknown / per_node_;
    std::vector<EquationTerm>& terms = equations[unknown];
    terms = {{front.start_of(front.size) + column, no_index}, {front.start_of(column) + column, unknown}};
    const Index* neighbours = graph_.columns.data();
    for (const Index other :
         unknowns_of({neighbours + graph_.row_starts[node], neighbours + graph_.row_starts[node + 1]})) {
      if (turns_[other] > turns_[unknown])
        terms.push_back({front.start_of(row_of(front, other)) + column, other});
    }
  }

  const ReferenceMatrix& graph_;
  const std::vector<bool>& free_;
  Index per_node_;
  std::vector<Index> turns_;  // when each unknown is eliminated
};

}  // namespace

void FrontSolver::plan(const ReferenceMatrix& graph, const std::vector<bool>& free) {
  FrontLayout layout(graph, free);
  const auto count_of = [](const auto& list) { return static_cast<Index>(list.size()); };
  std::vector<const Front*> placed{&layout.tree.back()};
  layout.add(*placed[0], 0);
  levels_.clear();
  // The root of a dissection with no last nodes is empty, and needs no level.
  for (Range parents{0, 1};; parents = levels_.back().fronts) {
    Level level{{count_of(placed)}, {count_of(layout.rows)}};
    for (std::size_t child = 0; child < 2; ++child) {
      level.first_row_of_second_children = count_of(layout.rows);
      for (Index parent = parents.begin; parent < parents.end; ++parent) {
        if (child >= placed[parent]->children.size()) continue;
        placed.push_back(&layout.tree[placed[parent]->children[child]]);
        layout.add(*placed.back(), parent);
        level.columns = std::max(level.columns, layout.fronts.back().own);
      }
    }
    level.fronts.end = count_of(placed);
    level.rows.end = count_of(layout.rows);
    if (level.fronts.begin == level.fronts.end) break;
    levels_.push_back(level);
  }

  std::vector<Index> first_terms{0};
  std::vector<EquationTerm> terms;
  for (const std::vector<EquationTerm>& equation : layout.equations) {
    terms.insert(terms.end(), equation.begin(), equation.end());
    first_terms.push_back(count_of(terms));
  }
  fronts_.assign(layout.fronts);
  rows_.assign(layout.rows);
  first_terms_.assign(first_terms);
  terms_.assign(terms);
  entries_.resize_exactly(layout.entry_count);
  inverse_pivots_.assign(std::vector<double>(layout.rows.size()));
  diagonals_.assign(std::vector<double>(free.size()));
  solution_.assign(std::vector<double>(free.size()));
}

Equations FrontSolver::blank_equations() {
  for_each(device_, rows_.size(), ClearFronts{all()});
  return {first_terms_.data(), terms_.data(), entries_.data(), diagonals_.data()};
}

const double* FrontSolver::solve() {
  for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
    const Range rows = level->rows;
    for (Index column = 0; column < level->columns; ++column)
      for_each(device_, rows.end - rows.begin, EliminateColumn{all(), rows.begin, column});
    const Index middle = level->first_row_of_second_children;
    for (const Range children : {Range{rows.begin, middle}, Range{middle, rows.end}})
      for_each(device_, children.end - children.begin, PassToParents{all(), children.begin});
  }
  for (const auto& [fronts, rows, middle, columns] : levels_) {
    for_each(device_, rows.end - rows.begin, SubstituteBorders{all(), rows.begin, solution_.data()});
    for_each(device_, fronts.end - fronts.begin, SolveFronts{all(), fronts.begin, solution_.data()});
  }
  return solution_.data();
}

bool FrontSolver::was_definite() const {
  const std::vector<FrontRow> rows = rows_.to_host();
  const std::vector<double> inverse_pivots = inverse_pivots_.to_host();
  const std::vector<double> diagonals = diagonals_.to_host();
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (rows[r].in_parent != no_index) continue;
    // A pivot this far below its diagonal is what rounding has left of a zero.
    const double cancellation = diagonals[rows[r].unknown] * inverse_pivots[r];
    if (!(cancellation > 0 && cancellation < 1e11)) return false;
  }
  return true;
}

}  // namespace riprap
