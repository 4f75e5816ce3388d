#include <mpi.h>

#include <chrono>
#include <thread>

#include "host/launcher/launched_communicator.hpp"

namespace riprap {

namespace {

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int level = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &level);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    place_in(MPI_COMM_WORLD, rank, size);
    place_in(machine, rank_on_machine, size_on_machine);
    MPI_Comm_free(&machine);
    MPI_Comm_dup(MPI_COMM_WORLD, &failures_);
  }
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;
  ~MpiCommunicator() override { MPI_Finalize(); }

  void finish() override {
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

  void add_counts(std::span<Key> counts) override {
    ++traffic.gathers;
    MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_UINT64_T, MPI_SUM,
                  MPI_COMM_WORLD);
  }

  // The others may be waiting for this member in any call, so failures have a channel of their own. A member
  // that hears of an earlier rank's failure leaves the word to it.
  void fail(const std::string& message, int exit_code) override {
    std::vector<MPI_Request> notices(size, MPI_REQUEST_NULL);
    for (Index later = rank + 1; later < size; ++later)
      MPI_Isend(nullptr, 0, MPI_BYTE, static_cast<int>(later), 0, failures_, &notices[later]);
    MPI_Ibarrier(failures_, notices.data());
    int all_failed = 0;
    int heard = 0;
    for (int look = 0; look < (heard != 0 ? 2000 : 100) && all_failed == 0; ++look) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      MPI_Test(notices.data(), &all_failed, MPI_STATUS_IGNORE);
      if (heard == 0) MPI_Iprobe(MPI_ANY_SOURCE, 0, failures_, &heard, MPI_STATUS_IGNORE);
    }
    if (all_failed == 0) {
      Communicator::fail("process " + std::to_string(rank) + ": " + message, exit_code);
      MPI_Abort(MPI_COMM_WORLD, exit_code);
    }
    if (leads()) Communicator::fail(message, exit_code);
    for (Index earlier = 0; earlier < rank; ++earlier)
      MPI_Recv(nullptr, 0, MPI_BYTE, static_cast<int>(earlier), 0, failures_, MPI_STATUS_IGNORE);
    MPI_Waitall(static_cast<int>(size), notices.data(), MPI_STATUSES_IGNORE);
  }

 private:
  static void place_in(MPI_Comm group, Index& own, Index& count) {
    int value = 0;
    MPI_Comm_rank(group, &value);
    own = static_cast<Index>(value);
    MPI_Comm_size(group, &value);
    count = static_cast<Index>(value);
  }

  // MPI counts bytes with an int.
  template <class Call>
  void in_pieces(std::span<const Message> messages, const Call& call) {
    constexpr std::size_t piece = std::size_t{1} << 30U;
    for (const Message& message : messages) {
      for (std::size_t done = 0; done < message.bytes; done += piece)
        call(static_cast<char*>(message.data) + done, static_cast<int>(std::min(piece, message.bytes - done)),
             MPI_BYTE, static_cast<int>(message.rank), 0, MPI_COMM_WORLD, &requests_.emplace_back());
    }
  }

  void post(std::span<const Message> sent, std::span<const Message> received) override {
    in_pieces(received, MPI_Irecv);
    in_pieces(sent, MPI_Isend);
  }

  void gather(const void* own, std::size_t bytes, void* all) override {
    MPI_Allgather(own, static_cast<int>(bytes), MPI_BYTE, all, static_cast<int>(bytes), MPI_BYTE,
                  MPI_COMM_WORLD);
  }

  void transpose(std::span<Key> counts) override {
    ++traffic.gathers;
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_UINT64_T, counts.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
  }

  MPI_Comm failures_ = MPI_COMM_NULL;
  std::vector<MPI_Request> requests_;
};

}  // namespace

std::unique_ptr<Communicator> launched_communicator() {
  if (launched_processes() <= 1) return std::make_unique<Communicator>();
  if (auto joined = std::make_unique<MpiCommunicator>(); !joined->is_alone()) return joined;
  std::string library(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(library.data(), &length);
  library.resize(library.find_first_of(std::string(",\n\0", 3)));
  refuse_launcher(("the launcher does not belong to this program's MPI (" + library +
                   "); use that one's mpirun, or srun --mpi=pmix. MPI has not joined them")
                      .c_str());
}

}  // namespace riprap
