#include "tests/support/program.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "host/files/files.hpp"
#include "host/util/stopwatch.hpp"

namespace riprap::test {

namespace {

std::vector<char*> pointers_to(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words settings(const Words& overrides) {
  Words words;
  for (const std::string& assignment : overrides) words = words + Words{"--set", assignment};
  return words;
}

Program::Program(const Words& arguments, const Launch& launch) {
  Words words = Words{std::string(RIPRAP_BUILD_DIR) + "/" + launch.program} + arguments;
  Words variables = launch.environment;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  const std::vector<char*> argv = pointers_to(words);
  const std::vector<char*> envp = pointers_to(variables);
  const std::string log = scratch_ / "output";
  process_ = fork();
  if (process_ < 0) throw std::runtime_error("cannot start the program");
  if (process_ != 0) return;
  const int file = open(log.c_str(), O_WRONLY | O_CREAT, 0600);
  dup2(file, STDOUT_FILENO);
  dup2(file, STDERR_FILENO);
  const rlimit limit{launch.largest_file, launch.largest_file};
  if (launch.largest_file > 0) setrlimit(RLIMIT_FSIZE, &limit);
  execve(argv[0], argv.data(), envp.data());
  _exit(127);
}

Program::~Program() {
  if (process_ == 0) return;
  signal(SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Program::wait_for_file(const std::string& path) const {
  for (const Stopwatch waited; !std::filesystem::exists(path);) {
    if (waited.seconds() > 60)
      throw std::runtime_error(path + " did not appear:\n" + scratch_.read("output"));
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void Program::signal(int number) const {
  kill(process_, number);
}

Exit Program::wait() {
  int status = 0;
  waitpid(process_, &status, 0);
  process_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), scratch_.read("output")};
}

nlohmann::json summary_in(const std::string& folder) {
  return nlohmann::json::parse(read_bytes(folder + "/summary.json", {}));
}

}  // namespace riprap::test
