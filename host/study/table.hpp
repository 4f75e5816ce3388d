// sweep.csv and the sweep's report, from the summaries of its runs.
#pragma once

#include <filesystem>

#include "host/study/cases.hpp"

namespace riprap {

void write_sweep_results(const std::filesystem::path& folder, const std::string& title,
                         const std::vector<Variation>& variations, const std::vector<Case>& cases);

}  // namespace riprap
