#include "host/launcher/launched_communicator.hpp"

namespace riprap {

std::unique_ptr<Communicator> launched_communicator() {
  if (launched_processes() > 1) refuse_launcher("this program was built without MPI");
  return std::make_unique<Communicator>();
}

}  // namespace riprap
