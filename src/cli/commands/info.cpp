#include <filesystem>
#include <vector>

#include "amphib/error.hpp"
#include "cli/commands/all.hpp"
#include "cli/input_options.hpp"
#include "cli/workflow.hpp"
#include "files/atomic_file.hpp"
#include "report/network_info.hpp"
#include "text/words.hpp"

namespace amphib::cli {
namespace {

class Info : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "info";
    syntax.summary = "Check a network and describe it";
    syntax.description =
        "Loads a network as solve would, and prints its size, degrees, probabilities and memory. Two "
        "networks "
        "with one fingerprint are the same, whichever files they came from.";
    syntax.examples = {
        {"See how text files are understood", "amphib info --graph friends.txt.gz --links follows.csv"},
        {"The figures of a network file, as JSON", "amphib info network.h5 -o -"}};

    syntax.heading("Output");
    const auto add_output = [this](const std::string& path) {
      if (path == "-") {
        prints_json_ = true;
      } else if (lowercase(std::filesystem::path(path).extension().string()) == ".json") {
        output_files_.push_back(path);
      } else {
        throw InputError("info writes JSON only; end the name in .json, or give - for standard output");
      }
    };
    syntax.custom("-o,--output", "FILE", add_output, "A .json file, or - for JSON on standard output")
        .repeatable();
    input_.describe(syntax);
  }

  void run(Session& session) override {
    input_.validate();
    session.ranks().on_coordinator([&] {
      for (const std::string& output : output_files_) {
        check_is_no_input(output, input_.paths());
        check_writable(output);
      }
    });
    const Network network = input_.load(session);
    std::string text;
    session.ranks().on_coordinator([&] {
      const NetworkStatistics statistics = statistics_of(network.data(), session.ranks().threads());
      for (const std::string& output : output_files_) write_atomically(output, report::json(statistics));
      text = prints_json_ ? report::json(statistics) : report::summary(statistics);
    });
    session.print(text);
  }

 private:
  InputOptions input_;
  std::vector<std::string> output_files_;
  bool prints_json_ = false;
};

}  // namespace

std::unique_ptr<Command> info_command() { return std::make_unique<Info>(); }

}  // namespace amphib::cli
