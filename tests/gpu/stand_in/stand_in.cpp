#include "tests/gpu/stand_in/stand_in.hpp"

#include <cstdio>
#include <cstdlib>

namespace riprap::stand_in {

namespace {

std::string text_from(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr ? text : "";
}

template <class Number>
Number number_from(const char* variable, Number fallback) {
  const std::string text = text_from(variable);
  return text.empty() ? fallback : static_cast<Number>(std::stod(text));
}

}  // namespace

void fault(const std::string& message) {
  std::fflush(stdout);
  std::fprintf(stderr, "GPU stand-in fault: %s\n", message.c_str());
  std::_Exit(fault_exit_code);
}

// These two are never destroyed, because the checks at exit come after all destructors.
Settings& settings() {
  static auto* values = new Settings{number_from<std::uint64_t>("RIPRAP_STAND_IN_MEMORY", 4'000'000'000),
                                     number_from("RIPRAP_STAND_IN_DEVICES", 1),
                                     number_from("RIPRAP_STAND_IN_MULTIPROCESSORS", 1),
                                     number_from<std::uint64_t>("RIPRAP_STAND_IN_SEED", 1),
                                     text_from("RIPRAP_STAND_IN_FAIL"),
                                     number_from("RIPRAP_STAND_IN_COUNTS", 0) != 0,
                                     number_from("RIPRAP_STAND_IN_ERROR", 999),
                                     number_from<std::int64_t>("RIPRAP_STAND_IN_FULL_AT", 0),
                                     number_from("RIPRAP_STAND_IN_MISCOMPUTE", 0) != 0,
                                     number_from<std::size_t>("RIPRAP_STAND_IN_SHARED", 65'536)};
  return *values;
}

std::unique_lock<std::mutex> take_turn() {
  static std::mutex mutex;
  return std::unique_lock(mutex);
}

Counters& counters() {
  static auto* values = new Counters;
  return *values;
}

}  // namespace riprap::stand_in
