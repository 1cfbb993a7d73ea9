// The files around a call: results out, and plans, costs and lists of ids in. Nothing here is collective, and
// a Context serves only for its notices.
#pragma once

#include <string>
#include <vector>

#include "amphib/context.hpp"
#include "amphib/learn.hpp"
#include "amphib/network.hpp"
#include "amphib/options.hpp"
#include "amphib/result.hpp"

namespace amphib {

/// Writes a .json, .csv, .h5 or .html file, whole or not at all.
void save(const Result& result, const std::string& path);
void save(const Sweep& sweep, const std::string& path);

/// The bytes that `save` would write to a file of that name.
std::string file_content(const Result& result, const std::string& name);
std::string file_content(const Sweep& sweep, const std::string& name);
/// Writes bytes from `file_content` as `save` does.
void write_file(const std::string& path, const std::string& content);

/// The lines that the program prints.
std::string summary_text(const Result& result, Spelling spelling = Spelling::flags);
std::string summary_text(const Sweep& sweep, Spelling spelling = Spelling::flags);
std::string summary_text(const Forecast& forecast, Spelling spelling = Spelling::flags);
std::string summary_text(const Learnt& learnt, Spelling spelling = Spelling::flags);
/// What it prints with `-o -`.
std::string json_text(const Forecast& forecast);
std::string json_text(const Learnt& learnt);

enum class IdKind { provider, user };

/// The plan in a result file or a table. Of a sweep, it is the plan for the campaign's budgets. A notice
/// tells if it was made under another model, activation, deadline or audience.
Plan load_plan(const std::string& path, const Campaign& campaign = {}, const Context& context = {});
/// One id a row.
std::vector<std::string> load_ids(const std::string& path, IdKind kind, const Context& context = {});
/// Rows of an id and a number from 0 up. `meaning`, such as "cost", names the number in messages.
/// `columns` chooses its column, or the id's and its, as in "id,fee"; otherwise the header does.
std::vector<IdValue> load_id_values(const std::string& path, IdKind kind, const std::string& meaning,
                                    const Context& context = {}, const std::string& columns = "");
/// Rows of a user and a segment. `columns` is as above.
std::vector<SegmentMember> load_segments(const std::string& path, const Context& context = {},
                                         const std::string& columns = "");

/// Writes Result::per_user as .csv, or with the network's arcs as .gexf, whole or not at all. Unlike the rest
/// of this header it is collective, and rank 0 writes.
void save_per_user(const Network& network, const Result& result, const std::string& path,
                   const Context& context = {});

}  // namespace amphib
