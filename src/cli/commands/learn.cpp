#include "amphib/learn.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "cli/commands/all.hpp"
#include "cli/input_options.hpp"
#include "cli/workflow.hpp"
#include "data_prep/link_writer.hpp"
#include "learn/network_rows.hpp"
#include "report/learning.hpp"
#include "report/summary.hpp"
#include "store/network_file/writer.hpp"
#include "text/words.hpp"

namespace amphib::cli {
namespace {

using data_prep::LinkWriter;

struct Output {
  enum class Kind { arcs, links, network, findings };
  std::string path;
  Kind kind;
};

Output output_named(const std::string& path) {
  const std::string ending = lowercase(std::filesystem::path(path).extension().string());
  if (is_one_of(ending, {".h5", ".hdf5"})) return {path, Output::Kind::network};
  return {path, ending == ".json" ? Output::Kind::findings : Output::Kind::arcs};
}

void check_output(const Output& output) {
  switch (output.kind) {
    case Output::Kind::arcs:
    case Output::Kind::links:
      return LinkWriter::check_writable(output.path);
    case Output::Kind::network:
      return network_file::check_writable(output.path);
    case Output::Kind::findings:
      return check_writable(output.path);
  }
}

/// With the fewest digits that read back as the probability that a network file would hold.
auto adding_to(LinkWriter& table) {
  return [&table](const std::string& from, const std::string& to, double probability) {
    table.add(from, to, fmt::to_string(static_cast<float>(probability)));
  };
}

void write_output(const Output& output, const Learnt& learnt, int threads) {
  switch (output.kind) {
    case Output::Kind::arcs: {
      LinkWriter table(output.path, "probability", "source", "target");
      learning::for_each_arc(learnt.network.data(), adding_to(table));
      return table.commit();
    }
    case Output::Kind::links: {
      LinkWriter table(output.path, "probability");
      learning::for_each_link(learnt.network.data(), adding_to(table));
      return table.commit();
    }
    case Output::Kind::network:
      return network_file::Writer(output.path, learnt.network.data(), threads).commit();
    case Output::Kind::findings:
      return write_atomically(output.path, report::json(learnt));
  }
}

class Learn : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "learn";
    syntax.summary = "Fit probabilities to a log of who did what and when";
    syntax.description =
        "Gives each arc the chance that its target follows its source, and each link its chance too if the "
        "log names providers. Then says how well these predict items that the fit did not see, beside "
        "simpler "
        "rules. A log cannot tell influence from shared taste.";
    syntax.examples = {{"A graph with probabilities, for --graph",
                        "amphib learn --graph friends.txt --actions log.csv -o arcs.tsv"},
                       {"A network file, counting only those who follow within 30 days",
                        "amphib learn --graph friends.txt --actions log.csv --window 30d -o network.h5"}};

    syntax.heading("Log");
    syntax
        .option("--actions", "FILE", actions_.path,
                "Rows of 'user item time [provider]'; times are numbers or dates")
        .required();
    syntax.option("--action-columns", "LIST", actions_.columns,
                  "The user, item, time and provider columns, by header name or position from 1");
    syntax
        .option("--date-order", "dmy|mdy", actions_.date_order,
                "How to read 01/02/2024 (default: as the log's other dates show)")
        .suggest({"dmy", "mdy"});
    syntax.option(
        "--window", "TIME", options_.window,
        "The longest delay that counts as influence, such as 12h or 30d, or a number in the log's own "
        "unit (default: any)");

    syntax.heading("Output");
    const auto add_output = [this](const std::string& path) {
      if (path == "-") {
        prints_json_ = true;
      } else {
        outputs_.push_back(output_named(path));
      }
    };
    syntax
        .custom("-o,--output", "FILE", add_output,
                "A .h5 network file, a .tsv or .csv table of arcs, or the findings as .json (- for standard "
                "output); repeat it for several")
        .repeatable();
    syntax.custom(
        "--link-output", "FILE",
        [this](const std::string& path) {
          outputs_.push_back({path, Output::Kind::links});
        },
        "A .tsv or .csv table of links");
    input_.ignore_arc_values();
    input_.describe(syntax);
  }

  void run(Session& session) override {
    options_.seed = input_.seed();
    validate(options_);
    input_.validate();
    session.ranks().on_coordinator([&] { check_paths(); });
    const Learnt learnt = learn(input_.load(session), actions_, options_, session.context());
    check_links_are_kept(learnt, session);

    std::string text;
    session.ranks().on_coordinator([&] {
      std::vector<std::string> written;
      for (const Output& output : outputs_) {
        session.progress({"writing"});
        write_output(output, learnt, session.ranks().threads());
        written.push_back(output.path);
      }
      if (std::ranges::count(written, "-") + std::ranges::count(written, "/dev/stdout") > 0) return;
      text = prints_json_ ? report::json(learnt) : report::summary(learnt) + report::files_line(written);
    });
    session.print(text);
  }

 private:
  bool writes(Output::Kind kind) const { return std::ranges::count(outputs_, kind, &Output::kind) > 0; }

  void check_paths() const {
    std::vector<std::string> inputs = input_.paths();
    inputs.push_back(actions_.path);
    if (std::ranges::count(inputs, "-") > 1) {
      throw InputError("only one file can come from standard input; use named pipes (mkfifo) for the others");
    }
    for (const Output& output : outputs_) {
      if (std::ranges::count(outputs_, output.path, &Output::path) > 1) {
        throw InputError(
            fmt::format("{} is named for two outputs; choose another name for one", output.path));
      }
      check_is_no_input(output.path, inputs);
      check_output(output);
    }
  }

  void check_links_are_kept(const Learnt& learnt, const Session& session) const {
    if (writes(Output::Kind::links) && learnt.network.size().links == 0) {
      throw InputError(
          "--link-output has nothing to write, as the log names no provider; name their column fourth in "
          "--action-columns");
    }
    if (learnt.log.through_providers > 0 && writes(Output::Kind::arcs) && !writes(Output::Kind::links) &&
        !writes(Output::Kind::network)) {
      session.notice("the links were fitted too; to keep them, add --link-output links.tsv or -o network.h5");
    }
  }

  InputOptions input_;
  ActionFile actions_;
  LearnOptions options_;
  std::vector<Output> outputs_;
  bool prints_json_ = false;
};

}  // namespace

std::unique_ptr<Command> learn_command() { return std::make_unique<Learn>(); }

}  // namespace amphib::cli
