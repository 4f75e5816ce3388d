// A communicator of threads, so that what processes do together is tested in one, and under the sanitizers.
#pragma once

#include <condition_variable>
#include <cstring>
#include <deque>
#include <future>
#include <map>
#include <mutex>
#include <utility>

#include "host/processes/communicator.hpp"

namespace riprap::test {

struct PostOffice {
  std::mutex mutex;
  std::condition_variable arrival;
  std::map<std::array<Index, 3>, std::deque<std::string>> boxes;  // by channel, sender and receiver
  std::exception_ptr first_failure;
};

class ThreadCommunicator final : public Communicator {
 public:
  ThreadCommunicator(PostOffice& office, Index own, Index count) : office_(office) {
    rank = own;
    size = count;
  }

  void finish() override {
    for (const Message& message : std::exchange(awaited_, {}))
      receive(0, message.rank, message.data, message.bytes);
  }

  void add_counts(std::span<Key> counts) override { add_each(counts); }

 private:
  void send(Index channel, Index to, const void* data, std::size_t bytes) {
    const std::lock_guard lock(office_.mutex);
    office_.boxes[{channel, rank, to}].emplace_back(static_cast<const char*>(data), bytes);
    office_.arrival.notify_all();
  }

  void receive(Index channel, Index from, void* data, std::size_t bytes) {
    std::unique_lock lock(office_.mutex);
    std::deque<std::string>& box = office_.boxes[{channel, from, rank}];
    office_.arrival.wait_for(lock, std::chrono::seconds(60),
                             [&] { return !box.empty() || office_.first_failure; });
    if (box.empty() || box.front().size() != bytes) throw std::logic_error("the members are out of step");
    std::memcpy(data, box.front().data(), bytes);
    box.pop_front();
  }

  void post(std::span<const Message> sent, std::span<const Message> received) override {
    for (const Message& message : sent) send(0, message.rank, message.data, message.bytes);
    awaited_.assign(received.begin(), received.end());
  }

  // Through the leader, which wakes fewer threads.
  void gather(const void* own, std::size_t bytes, void* all) override {
    if (!leads()) {
      send(1, 0, own, bytes);
      return receive(1, 0, all, bytes * size);
    }
    std::memcpy(all, own, bytes);
    for (Index other = 1; other < size; ++other)
      receive(1, other, static_cast<char*>(all) + other * bytes, bytes);
    for (Index other = 1; other < size; ++other) send(1, other, all, bytes * size);
  }

  void transpose(std::span<Key> counts) override {
    const std::vector<Key> all = gathered<Key>(counts);
    for (Index other = 0; other < size; ++other) counts[other] = all[other * size + rank];
  }

  PostOffice& office_;
  std::vector<Message> awaited_;
};

// Gives each member's result, or throws the first failure. The work must not use Catch's macros.
template <class Work>
auto as_processes(Index count, const Work& work) {
  PostOffice office;
  const auto member = [&](Index rank) -> decltype(work()) {
    ThreadCommunicator own(office, rank, count);
    const CommunicatorScope scope(own);
    try {
      return work();
    } catch (...) {
      const std::lock_guard lock(office.mutex);
      if (!office.first_failure) office.first_failure = std::current_exception();
      office.arrival.notify_all();
      return {};
    }
  };
  std::vector<std::future<decltype(work())>> members;
  for (Index rank = 0; rank < count; ++rank) members.push_back(std::async(std::launch::async, member, rank));
  std::vector<decltype(work())> results;
  results.reserve(count);
  for (auto& result : members) results.push_back(result.get());
  if (office.first_failure) std::rethrow_exception(office.first_failure);
  return results;
}

}  // namespace riprap::test
