// What each command does, and prints.
#pragma once

#include "api/inputs.hpp"
#include "cli/session.hpp"

namespace amphib::cli {

void run_solve(Request& request, Origin& origin, const Session& session);
void run_evaluate(Request& request, Origin& origin, const Session& session);
void run_sweep(Request& request, Origin& origin, const Session& session);
void run_report(Request& request, Origin& origin, const Session& session);
void run_info(Request& request, Origin& origin, const Session& session);
void run_learn(Request& request, Origin& origin, const Session& session);
/// For `prepare` and `generate`.
void run_network_writer(Request& request, Origin& origin, const Session& session);
/// For `link-checkins` and `link-random`.
void run_link_writer(Request& request, Origin& origin, const Session& session);

}  // namespace amphib::cli
