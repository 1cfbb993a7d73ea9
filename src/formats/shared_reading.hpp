// How ranks share the reading of a layer. Rank 0 runs the ordinary reader, and the others serve it. Each
// keeps the rows and the ids that it read. The errors, the notices and their line numbers are those of one
// rank reading alone.
//
// Within a file: where the reader comes to plain rows in a plain file, each other rank parses a range of the
// bytes ahead, up to the first line that is not plain. When rank 0 arrives at the very byte where a share
// starts, it adopts the share and goes on from its end. Whatever else happened, it reads those lines itself.
//
// Among files: the first that has rows settles the format and the columns. The rest are then dealt out whole,
// unless they are few and plain, and so can be shared one by one.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cluster/communicator.hpp"
#include "cluster/failure.hpp"
#include "formats/detection.hpp"
#include "formats/edge_list.hpp"
#include "formats/network_text.hpp"

namespace amphib {

class SharedReading {
 public:
  SharedReading(const Communicator& ranks, LayerSink& graph, LayerSink& links, TextOptions text,
                OpenBytes open);

  /// Runs `read` on rank 0, while the others serve it. Collective.
  void run(const std::function<void()>& read);

  // For `read` and the readers of formats to call.

  /// Reads the files that `names` stands for, in that format or else in the one that they have.
  void read_layer(const std::string& names, const Format* format, LayerSink& sink);
  /// Divides the rest of the file if it has not yet, and moves past the shares that start here. Returns the
  /// position at which the next starts.
  std::uint64_t advance(LineReader& lines, const PlainRowShape& shape, LayerSink& sink);
  /// As `RowList::count_with`, over all the rows of the file.
  std::uint64_t count_rows_with(KeyRange from, KeyRange to, std::uint64_t enough, LayerSink& sink);
  /// How many ids the ranks have in the pool of `sink.from`.
  std::uint64_t count_pooled_ids(LayerSink& sink);

 private:
  enum class Task { read_share, read_files, report, find_user, count_rows, count_ids, end_file, end };

  /// What the others need to know for a task. Its texts travel beside it.
  struct Request {
    Task task = Task::end;
    bool is_graph = false;
    PlainRowShape shape;
    std::optional<PartForm> form;
    KeyRange from;
    KeyRange to;
    std::uint64_t enough = 0;
    bool undirected = false;
  };

  /// What a rank has read.
  struct Share {
    std::uint64_t bytes = 0;
    std::uint64_t lines = 0;
    std::uint64_t rows = 0;
    std::uint64_t zero_rows = 0;
    ValueFacts facts;
  };

  /// A file that is shared by bytes, or files that are dealt out.
  struct Division {
    std::vector<std::uint64_t> starts;  ///< of each rank's bytes or files; then the end
    std::vector<std::uint8_t> adopted;
    std::vector<Share> shares;                    ///< once they are reported
    std::vector<std::vector<std::string>> words;  ///< of each rank: its failure, and its notices
  };

  void read_several(const std::vector<std::string>& paths, const Format* format, LayerSink& sink);
  void read_further(const std::string& path, const std::string& format, const std::optional<PartForm>& form,
                    const TextOptions& text, LayerSink& sink) const;
  void divide_bytes(LineReader& lines, const PlainRowShape& shape, LayerSink& sink);
  void end_file(LayerSink& sink);

  /// Every rank performs it. All or none throw.
  std::uint64_t ask(const LayerSink& sink, Request request, std::vector<std::string> texts = {});
  std::uint64_t perform(const Request& request, const std::vector<std::string>& texts);
  void read_share(const Request& request, const std::vector<std::string>& texts, LayerSink& sink);
  void read_files(const Request& request, const std::vector<std::string>& texts, LayerSink& sink);

  const Communicator& ranks_;
  LayerSink& graph_;
  LayerSink& links_;
  TextOptions text_;
  OpenBytes open_;
  Division division_;

  // On rank 0.
  bool has_divided_ = false;
  bool told_of_failure_ = false;
  std::uint64_t skipped_ = 0;  // the bytes of the file before position 0
  std::size_t next_share_ = 1;

  // On the others.
  Share share_;
  std::vector<std::string> words_;
  RowList kept_arcs_;
  RowList kept_links_;
};

}  // namespace amphib
