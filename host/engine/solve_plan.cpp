#include "host/engine/solve_plan.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "host/algebra/dissection.hpp"
#include "host/util/machine.hpp"

namespace riprap {

namespace {

using Matrix = Eigen::MatrixXd;

Index padded(Eigen::Index size) {
  return groups_of(panel_rows, static_cast<Index>(size)) * panel_rows;
}

Index take_room(SolvePlan& plan, Eigen::Index size) {
  const auto first = static_cast<Index>(plan.work.size());
  plan.work.resize(first + padded(size));
  return first;
}

// Returns its first column.
Index store(SolvePlan& plan, const Matrix& matrix) {
  const auto first = static_cast<Index>(plan.matrices.size() / panel_rows);
  for (Eigen::Index top = 0; top < matrix.rows(); top += panel_rows) {
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
      for (Eigen::Index i = top; i < top + panel_rows; ++i)
        plan.matrices.push_back(i < matrix.rows() ? matrix(i, j) : 0);
    }
  }
  return first;
}

// `first` describes the top panel.
void add_panels(SolveStage& stage, Panel first, Eigen::Index rows) {
  for (Eigen::Index top = 0; top < rows; top += panel_rows) {
    stage.panels.push_back(first);
    first.matrix += first.columns;
    first.output += panel_rows;
    if (first.scales != no_index) first.scales += panel_rows;
  }
}

SolveStage& stage_at(std::vector<SolveStage>& stages, Index height) {
  if (stages.size() <= height) stages.resize(height + 1);
  return stages[height];
}

void add_sum(SolvePlan& plan, SolveStage& stage, Index output, const std::vector<Index>& terms) {
  const auto first = static_cast<Index>(plan.terms.size());
  plan.terms.insert(plan.terms.end(), terms.begin(), terms.end());
  stage.sums.push_back({output, {first, static_cast<Index>(plan.terms.size())}});
}

// Calls use(column, value) along one row.
template <class Use>
void each_entry(const ReferenceMatrix& matrix, Index unknown, const Use& use) {
  const Index d = matrix.dimension;
  for (Index k = matrix.row_starts[unknown / d]; k < matrix.row_starts[unknown / d + 1]; ++k) {
    for (Index j = 0; j < d; ++j)
      use(matrix.columns[k] * d + j, matrix.blocks[(std::size_t{k} * d + unknown % d) * d + j]);
  }
}

// The multifrontal method, with each front's block inverted, so that a solve is products only.
class Condenser {
 public:
  Condenser(SolvePlan& plan, const ReferenceMatrix& matrix, double volume_scale,
            const std::vector<bool>& is_driven, Index input)
      : plan_(plan),
        matrix_(matrix),
        volume_scale_(volume_scale),
        is_driven_(is_driven),
        terms_(is_driven.size()),
        place_(is_driven.size(), no_index) {
    places_.solution = places_.root = place_;
    for (Index unknown = 0; unknown < terms_.size(); ++unknown) terms_[unknown] = {input + unknown};
  }

  UnknownPlaces run(const std::vector<Front>& fronts) {
    updates_.resize(fronts.size());
    inputs_.resize(fronts.size());
    for (std::size_t f = 0; f < fronts.size(); ++f) eliminate(fronts, f);
    for (std::size_t f = 0; f + 1 < fronts.size(); ++f) {
      Index output = inputs_[f] + static_cast<Index>(unknowns_of(fronts[f].own).size());
      for (const Index unknown : unknowns_of(fronts[f].border))
        add_sum(plan_, stage_at(plan_.backward, fronts[f].height), output++, {places_.solution[unknown]});
    }
    return places_;
  }

 private:
  [[nodiscard]] std::vector<Index> unknowns_of(const std::vector<Index>& nodes) const {
    std::vector<Index> unknowns;
    for (const Index node : nodes) {
      for (Index unknown = node * matrix_.dimension; unknown < (node + 1) * matrix_.dimension; ++unknown) {
        if (!is_driven_[unknown]) unknowns.push_back(unknown);
      }
    }
    return unknowns;
  }

  Matrix assemble(const std::vector<Front>& fronts, const Front& front, const std::vector<Index>& own,
                  const std::vector<Index>& border) {
    Index size = 0;
    for (const Index unknown : own) place_[unknown] = size++;
    for (const Index unknown : border) place_[unknown] = size++;
    Matrix dense = Matrix::Zero(size, size);
    for (const Index unknown : own) {
      const Index i = place_[unknown];
      dense(i, i) += volume_scale_ * matrix_.masses[unknown / matrix_.dimension];
      each_entry(matrix_, unknown, [&](Index column, double value) {
        if (place_[column] != no_index) dense(place_[column], i) += volume_scale_ * value;
      });
    }
    for (const std::size_t child : front.children) {
      const std::vector<Index> shared = unknowns_of(fronts[child].border);
      const Matrix update = std::move(updates_[child]);
      for (Index j = 0; j < shared.size(); ++j) {
        for (Index i = 0; i < shared.size(); ++i) dense(place_[shared[i]], place_[shared[j]]) += update(i, j);
      }
    }
    for (const Index unknown : own) place_[unknown] = no_index;
    for (const Index unknown : border) place_[unknown] = no_index;
    return dense;
  }

  void eliminate(const std::vector<Front>& fronts, std::size_t f) {
    const Front& front = fronts[f];
    const std::vector<Index> own = unknowns_of(front.own);
    const std::vector<Index> border = unknowns_of(front.border);
    const auto a = static_cast<Index>(own.size());
    const auto b = static_cast<Index>(border.size());
    const Matrix dense = assemble(fronts, front, own, border);
    Matrix inverse = Matrix::Identity(a, a);
    if (a > 0) {
      const Eigen::LLT<Matrix> factor(dense.topLeftCorner(a, a));
      if (factor.info() != Eigen::Success)
        throw RunError("a mesh is too stiff for its mass to count at this time step; shorten the step");
      factor.solveInPlace(inverse);
    }

    const bool is_root = f + 1 == fronts.size();
    SolveStage& stage = is_root ? plan_.at_roots : stage_at(plan_.forward, front.height);
    const Index input = inputs_[f] = take_room(plan_, a + b);
    const Index solution = take_room(plan_, a);
    for (Index i = 0; i < a; ++i) {
      add_sum(plan_, stage, input + i, terms_[own[i]]);
      places_.solution[own[i]] = solution + i;
      if (is_root) places_.root[own[i]] = i;
    }
    const auto body = static_cast<Index>(plan_.roots.size());
    if (is_root) {
      const Root root{store(plan_, inverse), a, padded(a), take_room(plan_, a), solution, no_index, 0};
      add_panels(stage, {root.matrix, a, input, root.free, no_index, body}, a);
      plan_.roots.push_back(root);
      return;
    }
    const Matrix coupling = dense.bottomLeftCorner(b, a);
    Matrix handed_on = Matrix::Zero(b, a);
    handed_on.noalias() -= coupling * inverse;
    updates_[f] = dense.bottomRightCorner(b, b);
    updates_[f].noalias() += handed_on * coupling.transpose();
    const Index output = take_room(plan_, b);
    for (Index i = 0; i < b; ++i) terms_[border[i]].push_back(output + i);
    add_panels(stage, {store(plan_, handed_on), a, input, output, no_index, body}, b);
    Matrix back(a, a + b);
    back.leftCols(a) = inverse;
    back.rightCols(b) = handed_on.transpose();
    add_panels(stage_at(plan_.backward, front.height),
               {store(plan_, back), a + b, input, solution, no_index, body}, a);
  }

  SolvePlan& plan_;
  const ReferenceMatrix& matrix_;
  double volume_scale_;
  const std::vector<bool>& is_driven_;
  std::vector<std::vector<Index>> terms_;  // that add up to each unknown's right-hand side
  std::vector<Index> place_;               // in the front being assembled
  std::vector<Matrix> updates_;
  std::vector<Index> inputs_;
  UnknownPlaces places_;
};

}  // namespace

UnknownPlaces SolvePlan::add_factored(const ReferenceMatrix& matrix, double volume_scale,
                                      const std::vector<bool>& is_driven,
                                      const std::vector<Index>& surface_nodes, Index input,
                                      const Origin& origin) {
  const std::vector<Front> fronts = dissect(matrix, surface_nodes);
  double entries = 0;
  for (const Front& front : fronts)
    entries += static_cast<double>(front.own.size() * (front.own.size() + 2 * front.border.size()) *
                                   matrix.dimension * matrix.dimension);
  // The plan's copy, the device's, and room for the plan's to grow.
  if (const double bytes = 3 * sizeof(double) * entries; bytes > usable_memory_bytes()) {
    origin.fail(
        fmt::format("factoring this mesh takes about {:.3g} GB of memory, and this process may use {:.3g} GB",
                    bytes / 1e9, usable_memory_bytes() / 1e9));
  }
  return Condenser(*this, matrix, volume_scale, is_driven, input).run(fronts);
}

UnknownPlaces SolvePlan::add_modal(const ReferenceMatrix& matrix, const std::vector<GrainSize>& bodies) {
  const auto size = static_cast<Index>(matrix.masses.size()) * matrix.dimension;
  const auto weight = [&](Index unknown) { return 1 / std::sqrt(matrix.masses[unknown / matrix.dimension]); };
  Matrix stiffness = Matrix::Zero(size, size);
  for (Index i = 0; i < size; ++i)
    each_entry(matrix, i, [&](Index j, double value) { stiffness(i, j) = weight(i) * value * weight(j); });
  // A power of two, so that a change of units leaves the bits alone.
  const double unit = std::ldexp(1.0, std::ilogb(stiffness(0, 0)));
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(Matrix(stiffness / unit));
  // The lowest modes are the rigid ones, which the frame takes.
  const Index rigid = matrix.dimension == 2 ? 3 : 6;
  const Index modes = size - rigid;
  Matrix shapes = solver.eigenvectors().rightCols(modes);
  for (Index i = 0; i < size; ++i) shapes.row(i) *= weight(i);
  const Index to_modes = store(*this, shapes.transpose());
  const Index to_nodes = store(*this, shapes);

  for (const GrainSize& body : bodies) {
    const Root root{to_modes,
                    size,
                    padded(modes),
                    take_room(*this, modes),
                    take_room(*this, modes),
                    take_room(*this, modes),
                    take_room(*this, size)};
    // Half of each mode's mobility is applied on the way in and half on the way out, so that the mobility
    // between two contacts is a plain dot product.
    for (Index m = 0; m < modes; ++m)
      work[root.scales + m] = 1 / std::sqrt(body.volume_scale * (1 + unit * solver.eigenvalues()[rigid + m] /
                                                                         (body.scale * body.scale)));
    const auto index = static_cast<Index>(roots.size());
    add_panels(at_roots, {to_modes, size, body.input, root.free, root.scales, index}, modes);
    add_panels(stage_at(backward, 0), {to_nodes, modes, root.solved, root.first_solution, no_index, index},
               size);
    roots.push_back(root);
  }
  std::vector<Index> same(size);
  std::iota(same.begin(), same.end(), 0);
  return {same, same};
}

}  // namespace riprap
