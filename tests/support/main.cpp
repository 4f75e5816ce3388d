// Catch2 2 cannot skip a test, so those tagged [data] are left out, by name, when the public data is absent.
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#include <iostream>
#include <regex>

#include "tests/support/scratch.hpp"

namespace {

std::vector<std::string> leave_out_tests_of_data(Catch::Session& session) {
  std::vector<std::string> skipped;
  const Catch::Config& config = session.config();
  for (const Catch::TestCase& test : filterTests(getAllTestCasesSorted(config), config.testSpec(), config)) {
    if (std::count(test.tags.begin(), test.tags.end(), "data") > 0) skipped.push_back(test.name);
  }
  Catch::ConfigData data = session.configData();
  data.testsOrTags.emplace_back("~[data]");
  // A comma starts another alternative.
  for (std::string& spec : data.testsOrTags)
    spec = std::regex_replace(spec, std::regex(R"(([^\\]),)"), "$1~[data],");
  session.useConfigData(data);
  return skipped;
}

}  // namespace

int main(int count, char** arguments) try {
  Catch::Session session;
  if (const int error = session.applyCommandLine(count, arguments); error != 0) return error;
  const std::string folder = riprap::test::public_file("");
  const std::vector<std::string> skipped =
      std::filesystem::exists(folder) ? std::vector<std::string>{} : leave_out_tests_of_data(session);
  const int failures = session.run();
  for (const std::string& name : skipped) std::cout << "SKIPPED: " << name << "\n";
  if (!skipped.empty())
    std::cout << skipped.size() << " skipped: the public data is not in " << folder << "\n";
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
