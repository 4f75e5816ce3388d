#include "host/cli/command_line.hpp"
#include "host/files/hdf5_file.hpp"
#include "host/launcher/launched_communicator.hpp"
#include "host/util/machine.hpp"

int main(int argc, char** argv) {
  riprap::Hdf5File::skip_clean_up_at_exit();
  riprap::keep_heap_small();
  return riprap::run_command_line(argc, argv, *riprap::launched_communicator());
}
