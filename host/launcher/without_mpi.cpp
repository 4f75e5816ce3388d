#include "host/launcher/launched_communicator.hpp"

namespace riprap {

std::unique_ptr<Communicator> launched_communicator() {
  if (!was_launched_with_others()) return std::make_unique<Communicator>();
  std::fputs(
      "error: this program was built without MPI, so each of these processes would run the whole scene\n",
      stderr);
  std::exit(2);
}

}  // namespace riprap
