#include "api/inheritance.hpp"

#include <fmt/ranges.h>

#include <filesystem>

#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include "options/reject.hpp"
#include "options/values.hpp"
#include "text/line_reader.hpp"

namespace amphib {
namespace {

toml::table parse_file(const std::string& path, const Notify& notify) {
  LineReader lines(path, notify);
  std::string text;
  while (lines.next()) text.append(lines.line()) += '\n';
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    lines.fail_at(error.source().begin.line, "this is not TOML, where text needs quotes: {}",
                  error.description());
  }
}

std::string scalar_text(const toml::node& value, const std::string& place) {
  if (const auto* text = value.as_string()) return text->get();
  if (const auto* whole = value.as_integer()) return fmt::to_string(whole->get());
  if (const auto* number = value.as_floating_point()) return fmt::to_string(number->get());
  if (const auto* truth = value.as_boolean()) return fmt::to_string(truth->get());
  throw InputError(place + ": expected a number, true, false, text in quotes, or a list of them");
}

std::vector<std::string> texts_of(const toml::node& value, const Record& record, const std::string& place) {
  std::vector<std::string> texts;
  if (const toml::table* floors = value.as_table()) {
    for (const auto& [segment, least] : *floors)
      texts.push_back(fmt::format("{}={}", segment.str(), scalar_text(least, place)));
    return texts;
  }
  if (!value.is_array()) return {scalar_text(value, place)};
  for (const toml::node& item : *value.as_array()) texts.push_back(scalar_text(item, place));
  if (record.is(Trait::repeatable) || record.is_path()) return texts;
  return {fmt::to_string(fmt::join(texts, ","))};
}

[[noreturn]] void refuse_key(const std::string& key, const toml::node& value, const std::string& place) {
  if (value.is_table()) reject("{}: a campaign has no sections; delete [{}]", place, key);
  std::vector<std::string> names;
  for (const Record& record : all_records()) names.emplace_back(record.name);
  const std::optional<std::string> near = nearest_word(key, names);
  reject("{}: {} is not an option{}", place, excerpt(key), near ? "; did you mean " + *near + "?" : "");
}

}  // namespace

std::vector<TomlSetting> read_toml_campaign(const std::string& path, Command command, const Notify& notify) {
  std::vector<TomlSetting> settings;
  const toml::table table = parse_file(path, notify);
  for (const auto& [key, value] : table) {
    const std::string place = fmt::format("{}, line {}", path, key.source().begin.line);
    const bool is_negated = key.str().starts_with("no-") && value.is_boolean();
    const std::string_view name = key.str().substr(is_negated ? 3 : 0);
    if (!find_record(name) || (value.is_table() && find_record(name)->id != Option::floor))
      refuse_key(std::string(key.str()), value, place);
    if (find_record(name)->id == Option::campaign)
      throw InputError(place + ": a campaign cannot name another");

    const Record* record = record_to_inherit(command, name);
    // An evaluation must not replace the plan that the campaign's outputs hold.
    if (!record || (record->is(Trait::output) && !is_among(command, Command::solve | Command::sweep)))
      continue;
    for (std::string text : texts_of(value, *record, place)) {
      if (is_negated) text = fmt::to_string(text == "false");
      if (record->is_path(text) && !text.empty() && text != "-")
        text = std::filesystem::path(path).parent_path() / text;
      settings.push_back({record, std::move(text), place});
    }
  }
  return settings;
}

}  // namespace amphib
