#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "amphib/network.hpp"

namespace amphib::testing {

using Strings = std::vector<std::string>;

/// A file that is removed with this object.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& content, const std::string& name = "file.txt");
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

/// A network spelled out, in the order of its tables.
struct Listing {
  Strings users;
  Strings arcs;   ///< "a>b", or "a>b 0.5" unless the rule is weighted cascade
  Strings links;  ///< "p>a 0.5"
  std::string notices;
};

Listing listing_of(const Network& network);

/// What to read: the files' contents, and the options that go with them.
struct Input {
  std::string graph;
  std::string links;
  NetworkFiles options;  ///< a `graph` or `links` here is the name to give that file
  NetworkRules rules;
  int threads = 1;
  std::string encoding;
};

Listing read(const Input& input);
/// The message of the InputError that reading throws, or "no error".
std::string error_of(const Input& input);

}  // namespace amphib::testing
