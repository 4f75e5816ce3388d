// The processes that a launcher such as mpirun or srun started together with this one.
#pragma once

#include <cstdlib>
#include <memory>

#include "host/processes/communicator.hpp"

namespace riprap {

// RIPRAP_ALONE is set for the runs that a sweep starts.
inline bool was_launched_with_others() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name))
      return std::string(size) != "1" && std::getenv("RIPRAP_ALONE") == nullptr;
  }
  return false;
}

// MPI is not started for a process that runs alone.
std::unique_ptr<Communicator> launched_communicator();

}  // namespace riprap
