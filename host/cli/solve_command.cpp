#include "host/cli/solve_command.hpp"

#include <fmt/format.h>

#include <csignal>
#include <fstream>

#include "host/cli/solve_lcp_file.hpp"
#include "host/fclib/solve.hpp"
#include "host/files/files.hpp"
#include "host/files/packed.hpp"

namespace riprap {

namespace {

// The signature may follow a user's block, whose size is a power of two.
bool is_hdf5(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string start(4, ' ');
  for (std::streamoff at = 0; file.seekg(at).read(start.data(), 4);
       at = std::max<std::streamoff>(512, 2 * at)) {
    if (start == "\x89HDF") return true;
  }
  return extension_of(path) == ".hdf5" || extension_of(path) == ".h5";
}

template <class Values>
void write_values(const SolveOptions& options, const Values& values) {
  std::string text;
  for (const double value : values) text += fmt::format("{}\n", value + 0.0);
  if (!options.out.empty()) write_file(options.out, text);
}

}  // namespace

bool run_solve(const SolveOptions& options, const std::atomic<bool>& interrupt, std::FILE* out) {
  if (!(options.tolerance > 0 && options.tolerance < 1))
    throw InputError("--tolerance: expected a number above 0 and below 1");
  if (!options.out.empty()) check_new_file(options.out, options.problem, options.overwrite);
  if (!is_hdf5(options.problem)) {
    // Nothing is worth saving, so Ctrl-C need not wait.
    std::signal(SIGINT, SIG_DFL);
    std::signal(SIGTERM, SIG_DFL);
    write_values(options, exact::solve_lcp_file(options, out));
    return true;
  }
  if (!options.method.empty())
    throw InputError("--method: only an LCP takes one; FCLIB problems choose their own");
  const fclib::Problem problem = fclib::read_problem(options.problem);
  const Origin origin{options.problem, ""};
  for (const std::string& note : problem.notes) fmt::print(out, "note: {}\n", origin.describe(note));
  if (options.from_guess && problem.guess.size() != problem.offset.size())
    origin.fail("--guess: the file holds none");
  fclib::Answer answer;
  try {
    answer = fclib::solve(problem, {options.tolerance, options.most_seconds, options.from_guess, &interrupt});
  } catch (const InputError& error) {
    origin.fail(error.what());
  }
  fmt::print(out,
             "{} problem, {}D, {} contacts\nerror {:.3e}\nerror_over_q {:.3e}\nunit_free_residual "
             "{:.3e}\nsweeps {}\nnewton_steps {}\nadmm_steps {}\nseconds {:.3e}\n",
             problem.is_global ? "global" : "local", problem.dimension, problem.friction.size(),
             answer.error.value, answer.error.over_q, answer.residual, answer.iterations[0],
             answer.iterations[1], answer.iterations[2], answer.seconds);
  if (!(answer.error.value <= options.tolerance)) {
    if (interrupt) return false;
    throw RunError(
        fmt::format("the error is still {:.2g} after {:g} s, so no reactions were written. Raise "
                    "--max-seconds or --tolerance; the problem may also have no solution",
                    answer.error.value, options.most_seconds));
  }
  if (answer.residual > std::max(100 * options.tolerance, 1e-3)) {
    fmt::print(out,
               "warning: the error depends on the problem's units, and here it flatters: the reactions miss "
               "the contact law by {:.2g}. Lower --tolerance.\n",
               answer.residual);
  }
  write_values(options, answer.reactions);
  return true;
}

}  // namespace riprap
