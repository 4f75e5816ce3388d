// Facts about the computer.
#pragma once

#include <string>

namespace riprap {

// The least of physical memory, the container's limit and the process's limit.
double usable_memory_bytes();
// Of this process, so far.
double peak_memory_bytes();

std::string processor_name();

}  // namespace riprap
