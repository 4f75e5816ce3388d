#include "host/launcher/launched_crew.hpp"

namespace riprap {

std::unique_ptr<Crew> launched_crew() {
  if (!was_launched_with_others()) return std::make_unique<Crew>();
  std::fputs(
      "error: this program was built without MPI, so each of these processes would run the whole scene\n",
      stderr);
  std::exit(2);
}

}  // namespace riprap
