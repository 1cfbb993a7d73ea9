// The commands that write a network or one of its layers. Each takes a settled request, and is collective.
#pragma once

#include <string>

#include "amphib/learn.hpp"
#include "api/outputs.hpp"

namespace amphib {

NetworkSize prepare(const Request& request, const Context& context);
NetworkSize generate(const Request& request, const Context& context);

/// These give rank 0 the users, providers and links of the table that they wrote.
NetworkSize link_checkins(const Request& request, const Context& context);
NetworkSize link_random(const Request& request, const Context& context);

/// Writes one output of `learn`.
void write_learnt(const Output& output, const Learnt& learnt, const Context& context);

}  // namespace amphib
