#include "tests/gpu/stand_in/stand_in.hpp"

#include <catch2/catch.hpp>

#include "tests/support/program.hpp"

namespace riprap::test {

namespace {

Exit run_planted(const std::string& name, const Words& environment = {}) {
  return run_program({name}, {"riprap-gpu-faults", environment + Words{"RIPRAP_STAND_IN_MULTIPROCESSORS=2",
                                                                       "RIPRAP_STAND_IN_DEVICES=2"}});
}

}  // namespace

TEST_CASE("the stand-in catches each planted fault", "[stand-in]") {
  const auto [name, message] = GENERATE(table<std::string, std::string>({
      {"host read", "the host touched device memory"},
      {"host pointer", "a host pointer, or none, used as a device address, in fill"},
      {"past the end", "access out of bounds, in fill, block 1, thread 127"},
      {"before the start", "access out of bounds, in fill, block 0, thread 0"},
      {"copy past the end", "access out of bounds in a copy"},
      {"misaligned", "misaligned access"},
      {"unwritten", "read of unwritten memory, in increment"},
      {"copy of unwritten", "read of unwritten memory in a copy"},
      {"unwritten shared", "read of unwritten memory, in pass_through_shared"},
      {"use after free", "use after free"},
      {"double free", "cudaFree of what is not a live allocation"},
      {"leak", "leak of 1024 bytes"},
      {"unknown instruction", "unknown instruction 'fma.rn.f32"},
      {"real atomic", "unknown instruction 'atom.global.add.f64"},
      {"too many threads", "launch limit: threads in a block"},
      {"no blocks", "launch limit: 1 to"},
      {"too much shared", "launch limit: 48 kB"},
      {"two writers", "race: two threads write one address"},
      {"two writing blocks", "race: two threads write one address"},
      {"reader and writer", "race: a read of what another thread wrote"},
      {"barrier across blocks", "race: a read of what another thread wrote"},
      {"shared race", "in pass_through_shared"},
      {"divergent barrier", "do not all reach the same barrier"},
      {"temporary source", "a copy from ordinary host memory was not waited for"},
      {"changed source", "the source of a copy changed before the wait"},
      {"lone grid barrier", "do not all reach the barrier across the grid"},
      {"plain grid barrier", "a grid that was not launched for one"},
      {"crowded grid", "launch limit: a multiprocessor for each block"},
      {"stale read", "a cached read of what the launch wrote"},
      {"other GPU", "on a stream of another GPU"},
  }));
  const Exit exit = run_planted(name);
  CAPTURE(name);
  CHECK(exit.code == stand_in::fault_exit_code);
  CHECK_THAT(exit.output, Catch::Contains(message));
}

TEST_CASE("the stand-in runs sound programs to the right answer", "[stand-in]") {
  const auto [name, output] =
      GENERATE(table<std::string, std::string>({{"sound", "1 2 3 4\n"},
                                                {"barrier", "1 0 3 2\n"},
                                                {"shared barrier", "1 0 3 2\n"},
                                                {"grid barrier", "128 129 130 131\n"}}));
  const Exit exit = run_planted(name);
  CHECK(exit.code == 0);
  CHECK(exit.output == output);
}

TEST_CASE("the stand-in shuffles threads, so a result that depends on their order shows", "[stand-in]") {
  const Exit first = run_planted("tickets", {"RIPRAP_STAND_IN_SEED=1"});
  CHECK(first.code == 0);
  CHECK_THAT(first.output, Catch::StartsWith("255 "));
  CHECK(run_planted("tickets", {"RIPRAP_STAND_IN_SEED=1"}).output == first.output);
  CHECK(run_planted("tickets", {"RIPRAP_STAND_IN_SEED=2"}).output != first.output);
}

TEST_CASE("the stand-in counts what a program does, and can be full", "[stand-in]") {
  CHECK_THAT(
      run_planted("grid barrier", {"RIPRAP_STAND_IN_COUNTS=1"}).output,
      Catch::Contains("launches 2, barriers across the grid 1, copies 1 (1024 bytes), synchronisations 0, "
                      "allocations 1 (peak 1024 bytes), bytes moved by kernels 3072"));
  CHECK_THAT(run_planted("sound", {"RIPRAP_STAND_IN_MEMORY=1000"}).output,
             Catch::Contains("the GPU is full"));
}

}  // namespace riprap::test
