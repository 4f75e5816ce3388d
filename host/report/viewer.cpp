#include "host/report/viewer.hpp"

#include "host/report/film.hpp"
#include "host/report/page.hpp"
#include "host/util/errors.hpp"
#include "report_scripts.hpp"

namespace riprap {

std::string viewer_html(const std::filesystem::path& folder, const std::string& still_html) {
  std::string film;
  std::string excuse = std::filesystem::exists(folder / "frames.pvd")
                           ? "The frames are too large for this page; ParaView opens frames.pvd."
                           : "There are no frames to play.";
  try {
    film = film_of(folder);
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
