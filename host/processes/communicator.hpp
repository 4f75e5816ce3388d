// The processes that run one scene together. For a process that runs alone, all of this costs nothing.
//
// Every member must make the same calls in the same order. Sums are taken in the order of ranks, so all get
// the same bits, on every run.
#pragma once

#include <algorithm>
#include <array>
#include <cstdio>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

struct Message {
  Index rank;
  void* data;
  std::size_t bytes;
};

// What this member has sent.
struct Traffic {
  Key messages = 0;
  Key bytes = 0;
  Key gathers = 0;

  void merge(const Traffic& other) {
    messages += other.messages;
    bytes += other.bytes;
    gathers += other.gathers;
  }
};

class Communicator {
 public:
  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  Index rank = 0;
  Index size = 1;
  Index rank_on_machine = 0;
  Index size_on_machine = 1;
  Traffic traffic;

  [[nodiscard]] bool leads() const { return rank == 0; }
  [[nodiscard]] bool is_alone() const { return size == 1; }
  // Its part of so many items in a row.
  [[nodiscard]] std::array<Key, 2> block_of(Key count) const {
    return {count * rank / size, count * (rank + 1) / size};
  }

  // The data must stay where it is until `finish`. Neither call concerns other members than those named.
  void start(std::span<const Message> sent, std::span<const Message> received) {
    for (const Message& message : sent) traffic.merge({1, message.bytes});
    post(sent, received);
  }
  virtual void finish() {}

  // Whole numbers, whose order does not matter.
  virtual void add_counts(std::span<Key> /*counts*/) {}

  // Says once what went wrong, however many members failed, and ends the others unless all did.
  virtual void fail(const std::string& message, int /*exit_code*/) {
    std::fprintf(stderr, "error: %s\n", message.c_str());
  }

  // Member after member. All must give as many.
  template <class T>
  std::vector<T> gathered(std::span<const T> own) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (is_alone() || own.empty()) return {own.begin(), own.end()};
    std::vector<T> all(own.size() * size);
    ++traffic.gathers;
    gather(own.data(), own.size_bytes(), all.data());
    return all;
  }

  template <class T, class Merge>
  void merge_each(std::span<T> values, const Merge& merge) {
    if (is_alone()) return;
    const std::vector<T> all = gathered<T>(values);
    std::copy_n(all.begin(), values.size(), values.begin());
    for (std::size_t k = values.size(); k < all.size(); ++k) merge(values[k % values.size()], all[k]);
  }

  template <class T>
  void merge_each(std::vector<T>& values) {
    merge_each<T>(values, [](T& sum, const T& more) { sum.merge(more); });
  }

  template <class T>
  T merged(T value) {
    merge_each<T>({&value, 1}, [](T& sum, const T& more) { sum.merge(more); });
    return value;
  }

  template <class T>
  void add_each(std::span<T> values) {
    merge_each(values, [](T& sum, const T& more) { sum += more; });
  }

  // Replaces each by its sum over the members.
  template <class... T>
  void add(T&... values) {
    (add_each<T>({&values, 1}), ...);
  }

  template <class T>
  T total(T value) {
    add(value);
    return value;
  }

  template <class T>
  T most(T value) {
    merge_each<T>({&value, 1}, [](T& best, const T& other) { best = best < other ? other : best; });
    return value;
  }

  // The sum over the members before this one.
  Key total_before(Key count) {
    const std::vector<Key> all = gathered<Key>({&count, 1});
    return std::accumulate(all.begin(), all.begin() + rank, Key{0});
  }

  void meet() { most(0); }

  // Sends each member its list, and gives the lists sent to this one, in the order of their senders.
  template <class T>
  std::vector<T> delivered(std::vector<std::vector<T>> lists, std::vector<Key>* counts_by_sender = nullptr) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<Key> counts;
    counts.reserve(size);
    for (const std::vector<T>& list : lists) counts.push_back(list.size());
    transpose(counts);
    std::vector<T> all(std::accumulate(counts.begin(), counts.end(), Key{0}));
    std::vector<Message> sent;
    std::vector<Message> received;
    T* next = all.data();
    for (Index other = 0; other < size; next += counts[other++]) {
      if (other == rank) std::copy(lists[other].begin(), lists[other].end(), next);
      if (other != rank && !lists[other].empty())
        sent.push_back({other, lists[other].data(), lists[other].size() * sizeof(T)});
      if (other != rank && counts[other] > 0) received.push_back({other, next, counts[other] * sizeof(T)});
    }
    start(sent, received);
    finish();
    if (counts_by_sender != nullptr) *counts_by_sender = std::move(counts);
    return all;
  }

  // All members' lists end to end, for each of them.
  template <class T>
  std::vector<T> pooled(const std::vector<T>& own) {
    return delivered(std::vector<std::vector<T>>(size, own));
  }

  // All members' texts end to end for the leader, and nothing for the others.
  std::string for_leader(const std::string& text) {
    std::vector<std::vector<char>> lists(size);
    lists[0].assign(text.begin(), text.end());
    const std::vector<char> all = delivered(std::move(lists));
    return {all.begin(), all.end()};
  }

 protected:
  virtual void post(std::span<const Message> /*sent*/, std::span<const Message> /*received*/) {}
  virtual void gather(const void* /*own*/, std::size_t /*bytes*/, void* /*all*/) {}
  // Entry k goes to member k, and is replaced by the one from there.
  virtual void transpose(std::span<Key> /*counts*/) {}
};

// That of the calling thread.
Communicator& communicator();

// Makes a communicator the calling thread's, for as long as this lives.
class CommunicatorScope {
 public:
  explicit CommunicatorScope(Communicator& joined);
  CommunicatorScope(const CommunicatorScope&) = delete;
  CommunicatorScope& operator=(const CommunicatorScope&) = delete;
  ~CommunicatorScope();

 private:
  Communicator* before_;
};

// Of numbers of 0 or more, with bits that do not depend on which member has which.
double sum_in_any_order(const std::vector<double>& values);

}  // namespace riprap
