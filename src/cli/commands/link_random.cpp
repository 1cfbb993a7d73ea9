#include <fmt/format.h>

#include "cli/commands/all.hpp"
#include "cli/input_options.hpp"
#include "cli/workflow.hpp"
#include "data_prep/link_writer.hpp"
#include "data_prep/random_layer.hpp"
#include "files/atomic_file.hpp"
#include "network/network_data.hpp"
#include "report/numbers.hpp"

namespace amphib::cli {
namespace {

class LinkRandom : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "link-random";
    syntax.summary = "Draw a random provider layer over a real graph";
    syntax.description =
        "Links made-up providers to the users of a network, every pair being equally likely, with "
        "probabilities "
        "uniform in (0, 1]. The table that it writes is for --links.";
    syntax.examples = {
        {"The paper's 20 providers and 50,000 links",
         "amphib link-random --graph friends.txt.gz -o links.tsv"},
        {"A larger layer", "amphib link-random network.h5 --providers 500 --link-count 1e6 -o links.tsv"}};

    syntax.heading("Layer");
    syntax.option("--providers", "N", options_.providers, "How many providers (default: 20)");
    syntax.option("--link-count", "N", options_.links, "How many links (default: 50000)");
    syntax.option("--rank", "R", options_.rank,
                  "Give the links this rank, for --algorithm sdg; all providers then reach the same users");
    syntax.option("-o,--output", "FILE", output_, "A .tsv or .csv file, or - for standard output").required();
    input_.describe(syntax);
  }

  void run(Session& session) override {
    options_.seed = input_.seed();
    validate(options_);
    input_.validate();
    session.ranks().on_coordinator([&] {
      check_is_no_input(output_, input_.paths());
      data_prep::LinkWriter::check_writable(output_);
    });
    const Network network = input_.load(session);
    std::string summary;
    session.ranks().on_coordinator([&] {
      const std::uint64_t providers = write_random_layer(network.data().users, options_, output_);
      if (output_ == "-" || is_stream(output_)) return;
      summary = fmt::format("Wrote {}: {} from {}\n", output_, report::count(options_.links, "link"),
                            report::count(providers, "provider"));
    });
    session.print(summary);
  }

 private:
  InputOptions input_;
  data_prep::RandomLayerOptions options_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> link_random_command() { return std::make_unique<LinkRandom>(); }

}  // namespace amphib::cli
