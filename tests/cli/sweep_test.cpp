#include <csignal>

#include "host/run/small_scenes.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

using Catch::Contains;

struct SmallSweep : Scratch {
  const SmallScene& small = *std::find_if(small_scenes().begin(), small_scenes().end(),
                                          [](const SmallScene& s) { return s.name == "third body 2D"; });

  [[nodiscard]] Words command(const std::string& out, const Words& more) const {
    return Words{"sweep", source_file("scenes/" + small.file), "--out", *this / out, "--jobs", "2"} +
           settings(small.overrides) + more;
  }

  [[nodiscard]] std::string cell(std::size_t row, const std::string& column) const {
    const Words lines = split(read("out/sweep.csv"), '\n');
    const Words names = split(lines.at(0), ',');
    return split(lines.at(row + 1), ',').at(std::find(names.begin(), names.end(), column) - names.begin());
  }
};

}  // namespace

TEST_CASE("a sweep averages its seeds, and survives a case that fails", "[cli]") {
  const SmallSweep sweep;
  const Exit exit =
      run_program(sweep.command("out", {"--vary", "contacts.default.cohesion=0,-1,0.5", "--seeds", "2"}));
  CHECK(exit.code == 3);
  const auto friction = [&](const std::string& name) {
    return summary_in(sweep / ("out/" + name))["results"]["friction"].get<double>();
  };
  CHECK(friction("case-0003-1") != friction("case-0003-2"));
  CHECK(std::stod(sweep.cell(2, "friction")) ==
        near((friction("case-0003-1") + friction("case-0003-2")) / 2, 1e-12));
  CHECK(std::stod(sweep.cell(2, "friction_error")) >=
        std::abs(friction("case-0003-1") - friction("case-0003-2")) / 2.001);
  CHECK(sweep.cell(1, "failed") == "2");
  CHECK(sweep.cell(1, "friction") == "nan");
  CHECK_THAT(sweep.read("out/report.html"),
             Contains("<svg") && Contains("failed: ") && Contains("Steady state was not reached"));
  CHECK(run_program(sweep.command("out", {"--vary", "seed=1,2"})).code == 2);
  CHECK(run_program(sweep.command("out", {"--vary", "seed=1,2", "--resume"})).code == 2);
  CHECK_THAT(run_program(sweep.command("other", {"--vary", "sede=1,2"})).output,
             Contains("did you mean 'seed'?"));
}

TEST_CASE("an interrupted sweep resumes to the same table", "[cli]") {
  const SmallSweep sweep;
  const Words cases{"--vary", "walls.upper.pressure=1e8,5e7",
                    "--vary", "stages.shear.walls.lower.velocity=[5,0],[10,0]",
                    "--set",  "stages.shear.duration=3e-6"};
  Program program(sweep.command("out", cases));
  program.wait_for_file(sweep / "out/case-0001-1/checkpoint.h5");
  program.signal(SIGINT);
  CHECK(program.wait().code == 130);
  CHECK(run_program(sweep.command("out", cases + Words{"--resume"})).code == 0);
  CHECK(run_program(sweep.command("straight", cases)).code == 0);
  CHECK(sweep.read("out/sweep.csv") == sweep.read("straight/sweep.csv"));
  CHECK_THAT(sweep.read("out/sweep.csv"), Contains("5e7,\"[10,0]\",1,0,"));
}

}  // namespace riprap::test
