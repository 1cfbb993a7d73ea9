#include <fmt/format.h>

#include "amphib/error.hpp"
#include "cli/commands/all.hpp"
#include "cli/workflow.hpp"
#include "data_prep/checkins.hpp"
#include "data_prep/link_writer.hpp"
#include "files/atomic_file.hpp"
#include "report/numbers.hpp"

namespace amphib::cli {
namespace {

class LinkCheckins : public Command {
 public:
  void describe(Syntax& syntax) override {
    syntax.name = "link-checkins";
    syntax.summary = "Build a provider layer from check-ins or locations";
    syntax.description =
        "Makes each venue, or each region of a map, a provider that is linked to the users who were there. "
        "The table that it writes is for --links; a link's weight is its number of visits.";
    syntax.examples = {{"Venues with at least 20 visitors",
                        "amphib link-checkins checkins.txt.gz --min-users 20 -o venues.tsv"},
                       {"US states, as in the paper",
                        "amphib link-checkins checkins.txt.gz --regions states.geojson -o states.tsv"}};

    syntax.heading("Input");
    syntax
        .option("CHECKINS", "FILE", checkins_,
                "Rows of 'user venue', 'user latitude longitude', or SNAP's "
                "'user time latitude longitude venue'")
        .required();
    syntax.option("--columns", "LIST", columns_,
                  "The user and venue columns or, with --regions, the user, latitude and longitude columns");
    syntax.option("--regions", "FILE", regions_,
                  "A GeoJSON file whose areas are the providers, in place of venues");
    syntax.option("--region-property", "NAME", region_property_,
                  "The property that names an area (default: name)");
    syntax.heading("Output");
    syntax.option("--min-visits", "N", filter_.least_visits, "Visits that make a link (default: 1)");
    syntax.option("--min-users", "N", filter_.least_users, "Links that make a provider (default: 1)");
    syntax.option("-o,--output", "FILE", output_, "A .tsv or .csv file, or - for standard output").required();
  }

  void run(Session& session) override {
    if (regions_.empty() && !region_property_.empty()) throw InputError("--region-property needs --regions");
    std::string summary;
    session.ranks().on_coordinator([&] {
      check_is_no_input(output_, {checkins_, regions_});
      data_prep::LinkWriter::check_writable(output_);
      const data_prep::LayerSize size = write_links(read_visits(session), filter_, output_);
      if (output_ == "-" || is_stream(output_)) return;
      summary = fmt::format(
          "Wrote {}: {} from {} to {}\nUse it as --links with --link-probability uniform (as in the paper), "
          "scaled (by visits) or a number\n",
          output_, report::count(size.links, "link"), report::count(size.providers, "provider"),
          report::count(size.users, "user"));
    });
    session.print(summary);
  }

 private:
  data_prep::Visits read_visits(const Session& session) const {
    const Notify& notify = session.context().on_notice;
    session.progress({"reading"});
    if (regions_.empty()) return data_prep::read_visits_to_venues(checkins_, columns_, notify);
    return read_visits_to_regions(checkins_, columns_,
                                  data_prep::read_regions(regions_, region_property_, notify),
                                  session.ranks().threads(), notify);
  }

  std::string checkins_;
  std::string columns_;
  std::string regions_;
  std::string region_property_;
  data_prep::VisitFilter filter_;
  std::string output_;
};

}  // namespace

std::unique_ptr<Command> link_checkins_command() { return std::make_unique<LinkCheckins>(); }

}  // namespace amphib::cli
