#include "host/run/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/report/page.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

std::size_t terminal_width(std::FILE* stream) {
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string bar(double progress, std::size_t width) {
  const auto filled =
      std::isnan(progress) ? 0 : static_cast<std::size_t>(progress * static_cast<double>(width));
  return fmt::format("[{:-<{}}] ", std::string(std::min(filled, width), '#'), width);
}

}  // namespace

Progress::Progress(std::FILE* stream)
    : stream_(stream), on_terminal_(stream != nullptr && isatty(fileno(stream)) != 0) {}

void Progress::start_from(const Status& status) {
  last_ = status;
  since_shown_.lap();
}

bool Progress::is_due() const {
  return stream_ != nullptr && since_shown_.seconds() > (on_terminal_ ? 0.2 : 5.0);
}

void Progress::show(const Status& status, bool stays) {
  if (stream_ == nullptr) return;
  const double seconds = since_shown_.lap();
  const auto steps = static_cast<double>(status.steps - last_.steps);
  const double kept = std::exp(-seconds / 20);
  recent_seconds_ = kept * recent_seconds_ + seconds;
  recent_steps_ = kept * recent_steps_ + steps;

  std::string line =
      std::isnan(status.stage_progress) ? "" : fmt::format("{:3.0f}%  ", 100 * status.stage_progress);
  line += fmt::format("t={:.4g}", status.time);
  if (!std::isnan(status.violation)) {
    line += fmt::format("  sweeps {:.0f}  overlap {:.1e} d",
                        static_cast<double>(status.sweeps - last_.sweeps) / std::max(steps, 1.0),
                        status.violation);
  }
  if (status.steps_left > 0 && recent_steps_ > 0) {
    line += fmt::format("  {}{} left", status.may_end_early ? "<" : "",
                        duration_text(status.steps_left * recent_seconds_ / recent_steps_));
  }
  last_ = status;
  if (!on_terminal_) return say(status.stage + " " + line);

  const std::size_t width = terminal_width(stream_);
  const std::size_t bar_width =
      std::clamp<std::size_t>(width - std::min(width, status.stage.size() + 66), 5, 30);
  line = status.stage + " " + bar(status.stage_progress, bar_width) + line;
  std::fprintf(stream_, "\r%s\x1b[K%s", line.substr(0, width - 1).c_str(), stays ? "\n" : "");
  std::fflush(stream_);
  line_is_open_ = !stays;
}

void Progress::say(const std::string& message) {
  if (stream_ == nullptr) return;
  std::fprintf(stream_, "%s%s\n", std::exchange(line_is_open_, false) ? "\r\x1b[K" : "", message.c_str());
  std::fflush(stream_);
}

void Progress::sign_off(const std::string& status, const Row& results, std::int64_t steps, double seconds,
                        const std::filesystem::path& report) {
  if (status == "interrupted") say("Interrupted. To continue, add --resume to the same command.");
  if (status != "done") return;
  for (const auto& [name, value] : results.values) say(fmt::format("  {:<32}{}", name, short_number(value)));
  say(fmt::format("Done: {} steps in {}. Open {}", steps, duration_text(seconds), report.string()));
}

}  // namespace riprap
