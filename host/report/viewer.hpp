// What plays a run's frames in a browser.
#pragma once

#include <filesystem>
#include <string>

namespace riprap {

// `still_html` shows until the viewer has started, and wherever it cannot.
std::string viewer_html(const std::filesystem::path& folder, const std::string& still_html);

}  // namespace riprap
