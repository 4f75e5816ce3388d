// report.html
#pragma once

#include "host/io/summary.hpp"

namespace riprap {

template <int D>
std::string report_html(const Sample<D>& sample, const Findings& findings, const RunFacts& facts);

}  // namespace riprap
