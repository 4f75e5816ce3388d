#pragma once

namespace riprap {

class Communicator;

enum ExitCode : int { exit_done = 0, exit_bad_input = 2, exit_failed = 3, exit_interrupted = 130 };

ExitCode run_command_line(int argc, const char* const* argv, Communicator& launched);

}  // namespace riprap
