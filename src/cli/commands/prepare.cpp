#include "amphib/prepare.hpp"

#include <fmt/format.h>

#include "amphib/error.hpp"
#include "cli/commands/all.hpp"
#include "cli/input_options.hpp"
#include "cli/workflow.hpp"
#include "options/values.hpp"
#include "report/wording.hpp"
#include "store/network_file/writer.hpp"

namespace amphib::cli {
namespace {

class Prepare : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "prepare";
    syntax.summary = "Turn text files into a network file that loads fast";
    syntax.description =
        "Reads a graph and its links once, settles their probabilities, and writes an HDF5 file that every "
        "other command takes in their place.";
    syntax.examples = {{"A graph with a provider layer",
                        "amphib prepare --graph friends.txt.gz --links follows.csv -o network.h5"},
                       {"An undirected graph alone, with probability 0.01 on every arc",
                        "amphib prepare --graph friends.txt --undirected --arc-probability 0.01 -o n.h5"},
                       {"A graph that is larger than memory",
                        "amphib prepare --graph huge.txt --memory-limit 4G --scratch /scratch -o huge.h5"}};

    syntax.heading("Output");
    syntax.option("-o,--output", "FILE", output_, "The network file to write").required();
    input_.describe(syntax);

    syntax.heading("Memory");
    syntax.custom(
        "--memory-limit", "SIZE",
        [this](const std::string& text) { options_.memory_bytes = parse_memory_limit(text); },
        "For the ranks of one host together, such as 4G (default: what the host or its cgroup has free)");
    syntax.option("--scratch", "DIR", options_.scratch,
                  "Where the rows that do not fit are sorted (default: the folder of -o)");
  }

  void run(Session& session) override {
    input_.validate();
    session.ranks().on_coordinator([&] {
      check_is_no_input(output_, input_.paths());
      network_file::check_writable(output_);
    });
    const NetworkSize size =
        input_.is_text() ? prepare(input_.files(), output_, input_.rules(), options_, session.context())
                         : save_again(session);
    session.print(fmt::format("Wrote {}: {}\n", output_, report::network_words(size)));
  }

 private:
  NetworkSize save_again(const Session& session) const {
    if (options_.memory_bytes || !options_.scratch.empty()) {
      throw InputError(
          "--memory-limit and --scratch are for text input, and a network file is loaded whole. Leave them "
          "out, "
          "or prepare it again from its text files");
    }
    const Network network = input_.load(session);
    network.save(output_, session.context());
    return network.size();
  }

  PrepareOptions options_;
  InputOptions input_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> prepare_command() { return std::make_unique<Prepare>(); }

}  // namespace amphib::cli
