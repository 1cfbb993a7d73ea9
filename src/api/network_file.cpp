#include "amphib/layout.hpp"
#include "api/memory_plan.hpp"
#include "store/network_file/reader.hpp"
#include "store/network_file/writer.hpp"

namespace amphib {
namespace {

template <class Choose>
Network read_file(const std::string& path, const Context& context, Choose choose) {
  const Communicator ranks(context);
  if (ranks.is_coordinator() && context.on_progress) context.on_progress({"loading"});
  return Network(std::make_shared<NetworkData>(
      network_file::read(ranks, path, [&](const Footprint& footprint) { return choose(ranks, footprint); })));
}

}  // namespace

Network open_network(const std::string& path, const LoadOptions& options, const Context& context) {
  return read_file(path, context, [&](const Communicator& ranks, const Footprint& footprint) {
    return count_slices(ranks, footprint, options);
  });
}

Network Network::open(const std::string& path, const Context& context) {
  return read_file(path, context, [](const Communicator&, const Footprint&) { return std::optional<int>(); });
}

Network partitioned(const Network& network, const Context& context) {
  if (network.data().graph.slices) return network;
  return Network(std::make_shared<NetworkData>(slice_of(Communicator(context), network.data())));
}

void Network::save(const std::string& path, const Context& context) const {
  check_whole(data_->graph, "save");
  const Communicator ranks(context);
  ranks.on_coordinator([&] {
    const Communicator alone(ranks.threads());
    const ProviderLayer& layer = data_->layer;
    network_file::Writer file(alone, path, context.on_progress);
    file.begin({*data_,
                {size().users, size().arcs},
                {layer.audiences.size(), size().links},
                {layer.subscriptions.size(), size().links}});
    file.commit();
  });
}

}  // namespace amphib
