#include "api/sweep_budgets.hpp"
#include "cli/commands/all.hpp"
#include "cli/effort_options.hpp"
#include "cli/workflow.hpp"

namespace amphib::cli {
namespace {

class SweepCommand : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "sweep";
    syntax.summary = "Solve a grid of budgets at once, to see what more would buy";
    syntax.description =
        "Finds and certifies a plan for every pair of budgets, or every sum, on one pool of samples.";
    syntax.examples = {
        {"Chart reach against both budgets",
         "amphib sweep network.h5 --providers 1,5,10 --users 200:1000:200 -o grid.html"},
        {"See what each further 1,000 buys",
         "amphib sweep network.h5 --budget 1000:5000:1000 --provider-costs fees.csv -o sums.html"}};

    syntax.heading("Budgets");
    syntax.option("--providers", "LIST", budgets_.providers, "Provider budgets, such as 1,5,10").repeatable();
    syntax.option("--users", "LIST", budgets_.users, "User budgets: a list, or a range FIRST:LAST:STEP")
        .repeatable();
    syntax
        .option("--budget", "LIST", budgets_.sums,
                "Sums for both layers together; the two above are then one limit each")
        .repeatable();
    workflow_.describe(syntax);
    describe_effort(syntax, options_.target_ratio, options_.delta, options_.limits);
    describe_checkpoints(syntax, options_);
  }

  void run(Session& session) override {
    prepare_to_resume(options_, session);
    options_.campaign = workflow_.begin(session, std::nullopt, std::nullopt);
    options_.seed = workflow_.seed();
    options_.explain = workflow_.explains();
    budgets_.validate(options_);

    const Network network = workflow_.load(session, options_.limits);
    options_.limits = remaining(options_.limits, session);
    workflow_.finish(session, budgets_.run(network, options_, session.context()));
  }

 private:
  Workflow workflow_;
  SolveOptions options_;
  SweepBudgets budgets_;
};

}  // namespace

std::unique_ptr<Command> sweep_command() { return std::make_unique<SweepCommand>(); }

}  // namespace amphib::cli
