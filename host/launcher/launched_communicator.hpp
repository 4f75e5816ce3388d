// The processes that a launcher such as mpirun or srun started together with this one.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <memory>

#include "host/processes/communicator.hpp"

namespace riprap {

// As the launcher tells it. RIPRAP_ALONE is set for the runs that a sweep starts.
inline unsigned long launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS",
                           "PALS_LOCAL_SIZE"}) {
    if (const char* size = std::getenv(name); size != nullptr && std::getenv("RIPRAP_ALONE") == nullptr)
      return std::strtoul(size, nullptr, 10);
  }
  return 1;
}

[[noreturn]] inline void refuse_launcher(const char* cause) {
  std::fprintf(stderr,
               "error: %s, so each of these %lu processes would run the whole scene. If they are meant to be "
               "separate runs, set RIPRAP_ALONE=1\n",
               cause, launched_processes());
  std::exit(2);
}

// MPI is not started for a process that runs alone.
std::unique_ptr<Communicator> launched_communicator();

}  // namespace riprap
