// The points of this step and of the last, with their histories.
#pragma once

#include "host/engine/step_data.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/laws/history.hpp"

namespace riprap {

template <int D>
class StoredPoints {
 public:
  explicit StoredPoints(StepData<D>& data) : data_(data) {}

  Buffer<ContactPoint<D>>& now() { return now_; }
  [[nodiscard]] const Buffer<ContactPoint<D>>& now() const { return now_; }
  [[nodiscard]] const ContactPoint<D>* last() const { return last_.data(); }
  [[nodiscard]] Index last_count() const { return last_count_; }
  [[nodiscard]] HistoryRows last_history() const {
    return {last_history_.data(), nullptr, data_.model.history_size};
  }

  // Room for what the laws make of this step's points.
  HistoryRows history();
  double* pulls() { return pulls_.resize(now_.size()); }
  double* openings() { return openings_.resize(now_.size()); }

  // Brings the first `count` to the end of the step, and keeps them. Says whether a floe is overloaded.
  bool accept(Index count, const Form<D>* forms);

  // `contacts` holds only points.
  void load(const ContactList<D>& contacts);
  [[nodiscard]] ContactList<D> saved() const;

 private:
  StepData<D>& data_;
  Index last_count_ = 0;
  Buffer<ContactPoint<D>> now_{data_.device};
  Buffer<ContactPoint<D>> last_{data_.device};
  Buffer<double> history_{data_.device};
  Buffer<double> last_history_{data_.device};
  Buffer<double> pulls_{data_.device};
  Buffer<double> openings_{data_.device};
};

}  // namespace riprap
