#include "report/network_info.hpp"

#include <fmt/format.h>

#include "options/option.hpp"
#include "report/document.hpp"
#include "report/numbers.hpp"
#include "report/text.hpp"

namespace amphib::report {
namespace {

constexpr std::size_t kLongestId = 32;
constexpr double kRoundingOfTotals = 1e-4;

std::string line(const std::string& heading, const std::string& text) {
  return fmt::format("{:<12}{}\n", heading, text);
}

std::string whole(std::uint64_t number) { return amount(static_cast<double>(number)); }

std::string record_words(const NetworkStatistics::Record& record) {
  return fmt::format("{} ({})", whole(record.count), shortened(printable(record.id), kLongestId));
}

std::string weight_words(const NetworkStatistics& network) {
  const std::string mean = amount(network.mean_arc_probability);
  if (network.weights == ArcWeights::weighted_cascade) return "1/in-degree (weighted cascade)";
  std::string kind =
      network.weights == ArcWeights::constant ? mean + " on every arc" : "one for each arc, mean " + mean;
  if (network.largest_incoming_total <= 1 + kRoundingOfTotals) return kind;
  return fmt::format("{}; up to {} into one user, too much for {}", kind,
                     amount(network.largest_incoming_total), Setting{Option::model, "lt"});
}

std::string graph_lines(const NetworkStatistics& network) {
  const NetworkSize& size = network.size;
  const std::string users = line(
      "Users", whole(size.users) +
                   (network.users_without_arcs == 0
                        ? ""
                        : fmt::format(", {} of them without an arc", whole(network.users_without_arcs))));
  if (size.arcs == 0) return users + line("Arcs", "none");
  return users +
         line("Arcs",
              fmt::format("{}, {} of them reciprocal", whole(size.arcs), percent(network.reciprocity))) +
         line("Degrees", fmt::format("mean {}; largest in {}, out {}",
                                     amount(static_cast<double>(size.arcs) / static_cast<double>(size.users)),
                                     record_words(network.in_degree), record_words(network.out_degree))) +
         line("Influence", weight_words(network));
}

std::string layer_lines(const NetworkStatistics& network) {
  const NetworkSize& size = network.size;
  if (size.providers == 0) return line("Providers", "none");
  return line("Providers",
              fmt::format("{}; largest audience {}", whole(size.providers), record_words(network.audience))) +
         line("Links",
              fmt::format("{} to {}; mean probability {}", whole(size.links),
                          count(network.linked_users, "user"), amount(network.mean_link_probability)));
}

}  // namespace

std::string summary(const NetworkStatistics& network) {
  std::string questions;
  for (const std::string& question : network.questions) questions += line("Question", question);
  return graph_lines(network) + layer_lines(network) +
         line("Memory", bytes(network.memory_bytes) + " on each host") +
         line("Fingerprint", fmt::format("{:016x}", network.fingerprint)) + questions;
}

std::string json(const NetworkStatistics& network) {
  const NetworkSize& size = network.size;
  const Document tree = {
      {"format_version", 1},
      {"network",
       {{"users", size.users}, {"arcs", size.arcs}, {"providers", size.providers}, {"links", size.links}}},
      {"statistics",
       {{"largest_in_degree", network.in_degree.count},
        {"largest_out_degree", network.out_degree.count},
        {"users_without_arcs", network.users_without_arcs},
        {"reciprocity", network.reciprocity},
        {"arc_weights", name_of(network.weights)},
        {"mean_arc_probability", network.mean_arc_probability},
        {"largest_incoming_total", network.largest_incoming_total},
        {"largest_audience", network.audience.count},
        {"linked_users", network.linked_users},
        {"mean_link_probability", network.mean_link_probability},
        {"memory_bytes", network.memory_bytes},
        {"fingerprint", fmt::format("{:016x}", network.fingerprint)}}},
      {"questions", network.questions}};
  return tree.dump(2) + "\n";
}

}  // namespace amphib::report
