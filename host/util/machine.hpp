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
// For the whole process: a large block goes back to the system when it is freed.
void keep_heap_small();

std::string processor_name();

}  // namespace riprap
