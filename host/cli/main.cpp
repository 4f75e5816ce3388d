#include "host/cli/command_line.hpp"
#include "host/launcher/launched_communicator.hpp"

int main(int argc, char** argv) {
  return riprap::run_command_line(argc, argv, *riprap::launched_communicator());
}
