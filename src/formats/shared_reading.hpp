// How ranks share the reading of a large file. Rank 0 runs the ordinary reader. Where that comes to plain
// rows in a plain file, each other rank parses a range of the bytes ahead, up to the first line that is not
// plain, and keeps the rows. When rank 0 arrives at the very byte where a share starts, it adopts the share
// and goes on from its end. Whatever else happened, rank 0 reads those lines itself. So the rows, the errors,
// the notices and their line numbers are those of one rank reading alone.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "cluster/communicator.hpp"
#include "formats/plain_rows.hpp"

namespace amphib {

class SharedReading {
 public:
  /// `draft` is this rank's own, and is kept within a Scratch.
  SharedReading(const Communicator& ranks, NetworkDraft& draft) : ranks_(ranks), draft_(draft) {}

  /// Runs `read` on rank 0, while the others serve it. Collective.
  void run(const std::function<void()>& read);

  // For `read` to call.

  /// Fits the parser's threads and buffers to the memory, and lets it call `advance`.
  void equip(LayerSink& sink);
  /// Divides the rest of the file if it has not yet, and moves past the shares that start here. Returns the
  /// position at which the next starts.
  std::uint64_t advance(LineReader& lines, const PlainRowShape& shape, LayerSink& sink);
  /// After each layer.
  void close(const LayerSink& sink);

 private:
  enum class Task { read, adopt, show, close, end };
  struct Request {
    Task task = Task::end;
    bool is_graph = false;
    int rank = 0;
    std::size_t chunk = 0;
  };

  /// How rank 0 has divided a file.
  struct Division {
    std::string path;
    std::string stamp;                  // tells this file from another of its name
    std::vector<std::uint64_t> starts;  // in the file, of each share; then its size
    PlainRowShape shape;
    std::string first_heading;
  };

  /// What a rank has read.
  struct Share {
    std::uint64_t bytes = 0;
    std::uint64_t lines = 0;
    std::uint64_t rows = 0;
    std::size_t chunks = 0;
    ValueFacts facts;
  };

  void divide(LineReader& lines, const PlainRowShape& shape, LayerSink& sink);
  void ask(const Request& request);
  Request next_request(const Request& request) const;
  /// Every rank takes part. All or none throw.
  void perform(const Request& request);
  void read_share(LayerSink& sink);
  void adopt(int rank, LayerSink& sink);
  Buffer<IdKey> keys_on_coordinator(int rank, IdPool& pool) const;
  void use_coordinators_keys(RowList& rows);
  void finish_layer(LayerSink& sink);

  const Communicator& ranks_;
  NetworkDraft& draft_;
  Division division_;
  Share share_;          // on rank 0, the one adopted last
  std::string failure_;  // why that rank read nothing

  // On rank 0.
  bool has_divided_ = false;
  bool told_of_failure_ = false;
  std::uint64_t skipped_ = 0;  // the bytes of the file before position 0
  std::size_t next_share_ = 1;
  std::array<std::vector<std::pair<int, std::size_t>>, 2> remote_chunks_;  // of the links and of the graph
  Buffer<KeyPair> shown_;

  // On the others.
  bool is_adopted_ = false;
  Buffer<IdKey> from_keys_;  // rank 0's, for the ids of this rank's pools
  Buffer<IdKey> to_keys_;
};

}  // namespace amphib
