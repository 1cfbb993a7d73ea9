#include "cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "options/record.hpp"

namespace amphib::cli {
namespace {

// Sets `options`, and `values` to what may follow the previous word: words, "FILE", "DIR" or nothing.
std::string completion_case(Command command) {
  std::string flags;
  std::string cases;
  for (const Record* record : records_for(command)) {
    flags += record->flag() + ' ';
    if (record->is_switch()) continue;
    cases += fmt::format("        {}{}) values='{}{}' ;;\n",
                         record->letter != 0 ? fmt::format("-{}|", record->letter) : "", record->flag(),
                         record->is_path()          ? record->value
                         : record->is(Trait::input) ? "FILE"
                                                    : record->suggested,
                         fmt::join(record->field.words, " "));
  }
  return fmt::format(
      "    {})\n      options='{}--help'\n      case $previous in\n{}        *) values=ANY ;;\n      esac "
      ";;\n",
      name_of(command), flags, cases);
}

}  // namespace

std::span<const Subcommand> subcommands() {
  static const std::vector<Subcommand> all = {
      {Command::solve,
       "Pick providers and seed users, with a guarantee",
       "Finds the plan within the budgets that is expected to reach the most users, and bounds what any "
       "other plan could reach. Without a provider layer, this is classical influence maximization.",
       {{"Pick 5 providers and 100 seed users",
         "amphib solve --graph friends.txt --undirected --links fans.csv --providers 5 --users 100"},
        {"The same on 4 ranks, with a report",
         "mpirun -n 4 amphib solve network.h5 --providers 5 --users 100 -o plan.html"},
        {"Spend one sum on both layers",
         "amphib solve network.h5 --budget 5000 --provider-costs fees.csv --user-costs gifts.csv"},
        {"An earlier campaign again, with more money", "amphib solve --campaign plan.json --budget 8000"},
        {"Reach a tenth of each segment, whichever guess at the probabilities is right",
         "amphib solve --campaign plan.json --segments ages.csv --floor '*=10%' --scenario wc --scenario "
         "0.02"},
        {"The cheapest way to a fifth of the users", "amphib solve network.h5 --reach 20%"},
        {"The paper's AIM-2", "amphib solve network.h5 --providers 5 --users 100 --algorithm aim --alpha 2"},
        {"Classical influence maximization", "amphib solve --graph arcs.csv.gz --users 50 -o seeds.csv"}}},
      {Command::evaluate,
       "Measure what a plan reaches, and how far it is from the best",
       "A result is judged under the campaign that it was made for: its network, prices, budgets, bans, "
       "deadline, audience and model. An option overrides its part of that.",
       {{"Check a result by simulating cascades", "amphib evaluate --solution plan.json --method forward"},
        {"See how a plan of your own compares with the best possible",
         "amphib evaluate --campaign spring.toml --solution mine.csv --certify -o mine.html"},
        {"See by how much one plan beats another",
         "amphib evaluate --solution ours.json --solution theirs.csv"}}},
      {Command::sweep,
       "Solve a grid of budgets at once, to see what more would buy",
       "Finds and certifies a plan for every pair of budgets, or every sum, on one pool of samples.",
       {{"Chart reach against both budgets",
         "amphib sweep network.h5 --providers 1,5,10 --users 200:1000:200 -o grid.html"},
        {"See what each further 1,000 buys",
         "amphib sweep --campaign plan.json --budget 1000:5000:1000 -o sums.html"}}},
      {Command::report,
       "Turn a stored result into another format",
       "Solves nothing, and needs no network. Without an output, it prints the summary.",
       {{"A page to hand on", "amphib report plan.json --title Spring -o plan.html"}}},
      {Command::info,
       "Check a network and describe it",
       "Loads a network as solve would, and prints its size, degrees, probabilities and memory. Two networks "
       "with one fingerprint are the same, whichever files they came from.",
       {{"See how text files are understood", "amphib info --graph friends.txt.gz --links follows.csv"},
        {"The figures of a network file, as JSON", "amphib info network.h5 -o -"}}},
      {Command::learn,
       "Fit probabilities to a log of who did what and when",
       "Gives each arc the chance that its target follows its source, and each link its chance too if the "
       "log names providers. Then says how well these predict items that the fit did not see.",
       {{"A graph with probabilities",
         "amphib learn --graph friends.txt --undirected --actions log.csv -o arcs.tsv"},
        {"A network file, counting only those who follow within 30 days",
         "amphib learn network.h5 --actions log.csv --window 30d -o learnt.h5"}}},
      {Command::prepare,
       "Turn text files into a network file that loads fast",
       "Reads a graph and its links once, settles their probabilities, and writes an HDF5 file that every "
       "other command takes in their place.",
       {{"A graph with a provider layer",
         "amphib prepare --graph arcs.csv.gz --links follows.csv -o network.h5"},
        {"An undirected graph alone, with probability 0.01 on every arc",
         "amphib prepare --graph friends.txt --undirected --arc-probability 0.01 -o n.h5"},
        {"A graph that is larger than memory",
         "amphib prepare --graph huge.txt --directed --memory-limit 4G --scratch /tmp -o huge.h5"}}},
      {Command::generate,
       "Write a random network of any size",
       "Draws a network with exactly the counts given. Degrees and audiences follow a power law. By default "
       "arcs get 1/in-degree, and links a probability that is uniform in (0, 1].",
       {{"A million users and 10,000 providers",
         "amphib generate --users 1e6 --arcs 2e7 --providers 1e4 --links 5e6 -o big.h5"},
        {"A graph alone, for classical influence maximization",
         "amphib generate --users 1e5 --arcs 1e6 -o graph.h5"}}},
      {Command::link_checkins,
       "Build a provider layer from check-ins or locations",
       "Makes each venue, or each region of a map, a provider that is linked to the users who were there. A "
       "link's weight is its number of visits.",
       {{"Venues with at least 20 visitors",
         "amphib link-checkins checkins.txt.gz --min-users 20 -o venues.tsv"},
        {"US states, as in the paper",
         "amphib link-checkins checkins.txt.gz --regions states.geojson -o states.tsv"}}},
      {Command::link_random,
       "Draw a random provider layer over a real graph",
       "Links made-up providers to the users of a network, every pair being equally likely, with "
       "probabilities uniform in (0, 1].",
       {{"The paper's 20 providers and 50,000 links", "amphib link-random network.h5 -o links.tsv"},
        {"A larger layer", "amphib link-random network.h5 --providers 500 --link-count 1e6 -o links.tsv"}}},
  };
  return all;
}

std::string bash_completion() {
  std::vector<std::string_view> names;
  std::string cases;
  for (const Subcommand& command : subcommands()) {
    names.push_back(name_of(command.id));
    cases += completion_case(command.id);
  }
  return fmt::format(R"sh(# Completion for amphib in bash. Written by 'amphib --bash-completion'.
_amphib() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} options='' values=''
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)) || [[ $previous == help ]]; then values='{} --help --version'; fi
  if [[ $values == ANY ]]; then
    if [[ $word == -* ]]; then values=$options; else values=FILE; fi
  fi
  case $values in
    FILE | DIR)
      compopt -o filenames 2>/dev/null
      mapfile -t COMPREPLY < <(compgen -A "$([[ $values == DIR ]] && echo directory || echo file)" -- "$word") ;;
    *) mapfile -t COMPREPLY < <(compgen -W "$values" -- "$word") ;;
  esac
}}
complete -F _amphib amphib
)sh",
                     cases, fmt::join(names, " "));
}

}  // namespace amphib::cli
