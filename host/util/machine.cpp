#include "host/util/machine.hpp"

#include <malloc.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "host/util/control_groups.hpp"
#include "host/util/text.hpp"

namespace riprap {

double usable_memory_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  static const double of_groups = control_group_limits().memory_bytes;
  bytes = std::min(bytes, of_groups);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return bytes;
}

static int cores_of(pid_t process) {
  cpu_set_t allowed;
  const int cores = sched_getaffinity(process, sizeof allowed, &allowed) == 0
                        ? CPU_COUNT(&allowed)
                        : static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  // A team that outruns its quota is stopped as a whole, so a fraction of a core is left unused.
  return static_cast<int>(std::max(std::min<double>(std::floor(control_group_limits().cores), cores), 1.0));
}

int usable_cores() {
  return cores_of(0);
}

int cores_of_parent() {
  return cores_of(getppid());
}

double peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

// Left alone, glibc comes to keep blocks of up to 32 MB in its heap. Their holes add 100 MB to a large
// sample.
void keep_heap_small() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) return std::string(trimmed(line.substr(line.find(':') + 1)));
  }
  return "unknown processor";
}

}  // namespace riprap
