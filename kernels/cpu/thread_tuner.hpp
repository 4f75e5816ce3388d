// Finds, by trying, how many threads solve fastest right now.
//
// A small sample on cores that are far apart, or on a machine busy with other runs, can be several times
// slower on two threads than on one. The bits do not depend on the count, so it is free to change.
#pragma once

#include <algorithm>

namespace riprap::cpu {

class ThreadTuner {
 public:
  explicit ThreadTuner(int most) : most_(most), best_(most), current_(most) {}

  [[nodiscard]] int threads() const { return current_; }

  // Between solves, by waiting for a thread that had no core. The solves may be too short to show that.
  void lose(double seconds) { seconds_ += seconds; }

  // `work` is in any unit proportional to the time that one thread would take. `elapsed` is since the last
  // solve: where cores are busy, too many threads lose the most outside the solves.
  void record(double seconds, double work, double elapsed) {
    constexpr double window = 0.02;
    seconds_ += seconds;
    work_ += work;
    elapsed_ += elapsed;
    if (seconds_ < window) return;
    const double cost = seconds_ / work_;
    if (current_ == best_) {
      best_cost_ = cost;
      until_trial_ -= elapsed_;
      if (until_trial_ <= 0) start_trial();
    } else {
      if (cost < best_cost_) best_ = current_;
      current_ = best_;
      // Trials take at most a twentieth of the time. The cap is for a pause between two steps.
      until_trial_ = 20 * std::min(elapsed_, 10 * seconds_);
    }
    seconds_ = work_ = elapsed_ = 0;
  }

 private:
  void start_trial() {
    try_more_ = best_ == 1 || (best_ < most_ && !try_more_);
    current_ = try_more_ ? std::min(2 * best_, most_) : (best_ + 1) / 2;
  }

  int most_;
  int best_;
  int current_;
  bool try_more_ = false;
  double best_cost_ = 0;
  double until_trial_ = 0;
  double seconds_ = 0;
  double work_ = 0;
  double elapsed_ = 0;
};

}  // namespace riprap::cpu
