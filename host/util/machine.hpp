// Facts about the computer.
#pragma once

#include <string>

namespace riprap {

// The least of physical memory, the control groups' limits and the process's limit.
double usable_memory_bytes();
// Those that the process may run on, and no more than its control groups give time for.
int usable_cores();
// Likewise for the process that started this one.
int cores_of_parent();
// Of this process, so far.
double peak_memory_bytes();

std::string processor_name();

}  // namespace riprap
