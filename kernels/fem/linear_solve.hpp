// Applies the inverse of an iteration matrix. The host has turned it into a list of stages, each of sums and
// then of dense products, that all read and write one array.
#pragma once

#include "kernels/core/four.hpp"

namespace riprap {

inline constexpr Index panel_rows = 8;

// A number for each row of a panel.
struct PanelColumn {
  Four low = 0.0;
  Four high = 0.0;

  RIPRAP_KERNEL void add(double factor, const double* column) {
    low += factor * four_at(column);
    high += factor * four_at(column + 4);
  }

  // Each times its scale, if there are any.
  RIPRAP_KERNEL void write(const double* scales, double* to) const {
    store(scales != nullptr ? four_at(scales) * low : low, to);
    store(scales != nullptr ? four_at(scales + 4) * high : high, to + 4);
  }
};

// Eight rows of a dense matrix, stored column by column.
struct Panel {
  Index matrix;  // in columns
  Index columns;
  Index input;
  Index output;
  Index scales;  // a factor for each row, or no_index
  Index body;
};

// Items: panels.
struct MultiplyPanels {
  static constexpr Index weight = 16;

  const Panel* panels;
  const double* matrices;
  double* work;

  RIPRAP_KERNEL void operator()(Index p) const {
    const Panel panel = panels[p];
    const double* column = matrices + std::size_t{panel.matrix} * panel_rows;
    const double* input = work + panel.input;
    PanelColumn sums;
    for (Index j = 0; j < panel.columns; ++j, column += panel_rows) sums.add(input[j], column);
    sums.write(panel.scales == no_index ? nullptr : work + panel.scales, work + panel.output);
  }
};

struct TermSum {
  Index output;
  Range terms;
};

// Items: sums.
struct GatherTerms {
  const TermSum* sums;
  const Index* terms;
  double* work;

  RIPRAP_KERNEL void operator()(Index s) const {
    double sum = 0;
    for (Index k = sums[s].terms.begin; k < sums[s].terms.end; ++k) sum += work[terms[k]];
    work[sums[s].output] = sum;
  }
};

// Where a body's solve pauses for the contacts: at its surface unknowns, or for a grain at its modes.
struct Root {
  Index matrix;  // the first panel's
  Index columns;
  Index size;    // padded to whole panels
  Index free;    // without contacts
  Index solved;  // with them
  Index scales;  // a grain's only
  Index first_solution;

  [[nodiscard]] RIPRAP_KERNEL bool is_modal() const { return scales != no_index; }
};

}  // namespace riprap
