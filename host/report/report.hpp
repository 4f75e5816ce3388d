// report.html
#pragma once

#include <filesystem>

#include "host/output/summary.hpp"

namespace riprap {

template <int D>
std::string report_html(const Snapshot<D>& snapshot, const Findings& findings, const RunFacts& facts,
                        const std::filesystem::path& folder);

}  // namespace riprap
