#include "reading.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "amphib/error.hpp"
#include "network/network_data.hpp"

namespace amphib::testing {

ScratchFile::ScratchFile(const std::string& content, const std::string& name) {
  std::string folder = std::filesystem::temp_directory_path() / "amphib-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw RunError("cannot make " + folder);
  path_ = folder + "/" + name;
  std::ofstream(path_, std::ios::binary) << content;
}

ScratchFile::~ScratchFile() {
  std::error_code ignored;
  std::filesystem::remove_all(std::filesystem::path(path_).parent_path(), ignored);
}

Listing listing_of(const Network& network) {
  const NetworkData& data = network.data();
  const Graph& graph = data.graph;
  Listing listing;
  for (std::size_t user = 0; user < data.users.size(); ++user) {
    listing.users.push_back(data.users.id(user));
    if (!data.users.name(user).empty()) listing.users.back() += "=" + data.users.name(user);
    for (std::uint64_t arc = graph.offsets[user]; arc < graph.offsets[user + 1]; ++arc) {
      listing.arcs.push_back(data.users.id(index_of(graph.sources[arc])) + ">" + data.users.id(user));
      if (graph.weights == ArcWeights::weighted_cascade) continue;
      listing.arcs.back() += fmt::format(" {:g}", graph.probability(id_at<UserId>(user), arc));
    }
  }
  for (std::size_t provider = 0; provider < data.layer.provider_count(); ++provider) {
    for (const auto& link : data.layer.audiences[id_at<ProviderId>(provider)]) {
      listing.links.push_back(fmt::format("{}>{} {:g}", data.providers.id(provider),
                                          data.users.id(index_of(link.to)), link.probability));
    }
  }
  return listing;
}

Listing read(const Input& input) {
  NetworkFiles files = input.options;
  const ScratchFile graph(input.graph, files.graph.empty() ? "graph.txt" : files.graph);
  const ScratchFile links(input.links, files.links.empty() ? "links.txt" : files.links);
  files.graph = graph.path();
  files.links = input.links.empty() ? "" : links.path();
  std::string notices;
  const Context context{.threads = input.threads,
                        .on_notice = [&](const std::string& notice) { notices += notice + "\n"; },
                        .spelling = Spelling::flags,
                        .encoding = input.encoding};
  Listing listing = listing_of(Network::read(files, input.rules, context));
  listing.notices = notices;
  return listing;
}

std::string error_of(const Input& input) {
  try {
    read(input);
  } catch (const InputError& error) {
    return error.text(Spelling::flags);
  }
  return "no error";
}

}  // namespace amphib::testing
