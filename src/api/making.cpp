#include "api/making.hpp"

#include "amphib/prepare.hpp"
#include "api/inputs.hpp"
#include "data_prep/checkins.hpp"
#include "data_prep/generator.hpp"
#include "network/network_data.hpp"
#include "options/reject.hpp"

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
  const TextOptions text(notices_of(context), context.encoding);
  const std::string path = request.text(Option::checkins);
  const std::string columns = request.text(Option::columns);
  NetworkSize size;
  begin_phase(ranks, context, "reading");
  ranks.on_coordinator([&] {
    const std::string map = request.text(Option::regions);
    const std::string property = request.text(Option::region_property);
    size = data_prep::write_links(
        map.empty() ? data_prep::read_visits_to_venues(path, columns, text)
                    : data_prep::read_visits_to_regions(
                          path, columns, data_prep::read_regions(map, property, text), ranks.threads(), text),
        request.visits, request.text(Option::output));
  });
  return size;
}

NetworkSize link_random(const Request& request, const Context& context) {
  data_prep::validate(request.random_layer);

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

}  // namespace amphib
