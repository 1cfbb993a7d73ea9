#include "cli/breakdown_options.hpp"

#include "amphib/error.hpp"
#include "cluster/messages.hpp"
#include "formats/segments.hpp"
#include "report/per_user.hpp"
#include "support/fields.hpp"

namespace boost::serialization {

template <class Archive>
void serialize(Archive& archive, amphib::SegmentMember& member, unsigned /*version*/) {
  amphib::each_field(archive, member.user, member.segment);
}

}  // namespace boost::serialization

namespace amphib::cli {

void BreakdownOptions::describe(Syntax& syntax) {
  syntax.heading("Who is reached");
  syntax.option("--segments", "FILE", segments_file,
                "Rows of 'user segment'; the result gives each segment's reach. A user may be in several");
  syntax.option("--segment-columns", "LIST", segment_columns,
                "The segment's column, or the user's and the segment's, by header name or position from 1");
  const auto set_file = [this](const std::string& path) {
    report::check_per_user_name(path);
    per_user_file = path;
  };
  syntax.custom(
      "--per-user", "FILE", set_file,
      "Writes each user's chance of being reached, as .csv, or with the network as .gexf for Gephi");
}

Breakdown BreakdownOptions::read(const Session& session) const {
  Breakdown breakdown{.per_user = !per_user_file.empty()};
  if (segments_file.empty()) {
    if (!segment_columns.empty()) throw InputError("--segment-columns is given without its file");
    return breakdown;
  }
  session.ranks().on_coordinator([&] {
    breakdown.segments = read_segments(segments_file, segment_columns, session.context().on_notice);
  });
  broadcast_message(session.ranks(), breakdown.segments);
  return breakdown;
}

}  // namespace amphib::cli
