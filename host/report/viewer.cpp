#include "host/report/viewer.hpp"

#include "host/output/stored_frames.hpp"
#include "host/report/film.hpp"
#include "host/report/page.hpp"
#include "host/util/errors.hpp"
#include "report_scripts.hpp"

namespace riprap {

std::string viewer_html(const std::filesystem::path& folder, const std::string& still_html) {
  std::string film;
  std::string excuse = "The frames are too large for this page; ParaView opens frames.pvd.";
  try {
    film = film_of(folder);
    if (film.empty() && stored_frames(folder).empty()) excuse = "There are no frames to play.";
  } catch (const InputError& error) {
    // Frames that the user has cleared away must not cost a run its report.
    excuse = error.what();
  }
  if (film.empty())
    return "<div class=\"wide\">" + still_html + "<small>" + escaped(excuse) + "</small></div>\n";
  // The names in it come from files.
  std::erase(film, '<');
  return "<div class=\"wide viewer\"><div>" + still_html + "</div><script type=\"application/json\">" + film +
         "</script><script>{" + viewer_script + "}</script></div>\n";
}

}  // namespace riprap
