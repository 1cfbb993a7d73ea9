#include "api/making.hpp"

#include "amphib/files.hpp"
#include "amphib/prepare.hpp"
#include "api/inputs.hpp"
#include "cluster/communicator.hpp"
#include "data_prep/checkins.hpp"
#include "data_prep/generator.hpp"
#include "data_prep/random_layer.hpp"
#include "learn/network_rows.hpp"
#include "options/reject.hpp"
#include "text/csv_writer.hpp"

namespace amphib {

NetworkSize prepare(const Request& request, const Context& context) {
  check_network_options(request);
  const std::string output = request.text(Option::output);
  const PrepareOptions options{request.solve.limits.memory_bytes, request.text(Option::scratch)};
  if (!request.has(Option::network))
    return prepare(request.files, output, request.network_rules(), options, context);
  if (options.memory_bytes || !options.scratch.empty())
    reject(
        "{} and {} are for text input, and a network file is loaded whole. Leave them out, or "
        "prepare it again from its text files",
        Option::memory_limit, Option::scratch);
  const Network network = load_network(request, context);
  network.save(output, context);
  return network.size();
}

NetworkSize generate(const Request& request, const Context& context) {
  data_prep::generate(Communicator(context), request.generator, request.rules, request.text(Option::output),
                      context.on_progress);
  return request.generator.size;
}

NetworkSize link_checkins(const Request& request, const Context& context) {
  if (request.has(Option::region_property) && !request.has(Option::regions))
    reject("{} needs {}", Option::region_property, Option::regions);
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  const std::string path = request.text(Option::checkins);
  const std::string columns = request.text(Option::columns);
  NetworkSize size;
  ranks.on_coordinator([&] {
    if (context.on_progress) context.on_progress({"reading"});
    data_prep::Visits visits =
        request.has(Option::regions)
            ? data_prep::read_visits_to_regions(
                  path, columns,
                  data_prep::read_regions(request.text(Option::regions),
                                          request.text(Option::region_property), {notify, context.encoding}),
                  ranks.threads(), {notify, context.encoding})
            : data_prep::read_visits_to_venues(path, columns, {notify, context.encoding});
    size = write_links(std::move(visits), request.visits, request.text(Option::output));
  });
  return size;
}

NetworkSize link_random(Request& request, const Context& context) {
  data_prep::validate(request.random_layer);
  request.rules.arc_probability = "wc";  // only the users matter
  Context incurious = context;
  incurious.on_question = ignore_notice;
  const Network network = load_network(request, incurious);
  NetworkSize size{.links = request.random_layer.links};
  Communicator(context).on_coordinator([&] {
    size.providers = data_prep::write_random_layer(network.data().users, request.random_layer,
                                                   request.text(Option::output));
  });
  return size;
}

void write_learnt(const Output& output, const Learnt& learnt, const Context& context) {
  if (output.kind == Output::Kind::network)
    return (output.scenario == 0 ? learnt.network : learnt.scenarios[output.scenario - 1])
        .save(output.path, context);
  Communicator(context).on_coordinator([&] {
    if (output.kind == Output::Kind::findings) return write_file(output.path, json_text(learnt));
    const bool is_arcs = output.kind == Output::Kind::arcs;
    if (!is_arcs && learnt.network.size().links == 0)
      reject("{} has nothing to write, as the log names no provider; name their column fourth in {}",
             Option::link_output, Option::action_columns);
    CsvWriter table(output.path,
                    {is_arcs ? "source" : "provider", is_arcs ? "target" : "user", "probability"});
    // With the fewest digits that read back as the probability that a network file would hold.
    const auto add = [&](const std::string& from, const std::string& to, double probability) {
      table.add({from, to, fmt::to_string(static_cast<float>(probability))});
    };
    is_arcs ? learning::for_each_arc(learnt.network.data(), add)
            : learning::for_each_link(learnt.network.data(), add);
    table.commit();
  });
}

}  // namespace amphib
