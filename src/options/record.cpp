#include "options/record.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>

#include "options/reject.hpp"
#include "options/values.hpp"
#include "support/spelling.hpp"

namespace amphib {
namespace {

// In the order of their bits.
constexpr std::array<std::string_view, 12> kCommandNames = {
    "solve",   "evaluate", "sweep",         "report",      "info",    "learn",
    "prepare", "generate", "link-checkins", "link-random", "network", "sample"};

template <class Matches>
const Record* first_record(Matches matches) {
  const auto found = std::ranges::find_if(all_records(), matches);
  return found == all_records().end() ? nullptr : &*found;
}

bool is_named(const Record& record, std::string_view name) {
  return std::ranges::equal(record.name, name, [](char a, char b) { return a == (b == '_' ? '-' : b); });
}

void check_bounds(const Record& record, const Holder& holder) {
  const std::optional<Parameter> value = record.bounds.words.empty() ? std::nullopt : record.value_in(holder);
  const std::optional<double> number = value ? number_in(*value) : std::nullopt;
  if (!number || (*number > record.bounds.above && *number < record.bounds.below)) return;
  reject("{} must be {}, not {}", record.id, record.bounds.words, *number);
}

std::optional<Parameter> default_of(const Record& record) {
  const unsigned commands = static_cast<unsigned>(record.commands);
  return record.value_in(Request(static_cast<Command>(1U << std::countr_zero(commands))));
}

}  // namespace

std::string_view name_of(Command command) {
  return kCommandNames[std::countr_zero(static_cast<unsigned>(command))];
}

std::string_view name_of(Option option) {
  return first_record([&](const Record& record) { return record.id == option; })->name;
}

std::string mention(Option option) { return option_mark(name_of(option)); }
std::string mention(const Setting& setting) { return option_mark(name_of(setting.option), setting.value); }

Holder::Holder(const Request& whole) : request(const_cast<Request*>(&whole)) {
  if (whole.command == Command::evaluate) {
    evaluate = &request->evaluate;
  } else {
    solve = &request->solve;
  }
}

bool Record::is_path(const std::string& text) const {
  if (value != "RULE|FILE") return is_path();
  const std::string word = text.substr(0, text.find(':'));  // as in uniform:0,0.1
  return !to_number(text) && fmt::format(" {} ", suggested).find(' ' + word + ' ') == std::string::npos;
}

std::vector<Parameter> Record::values_in(const Holder& holder) const {
  std::vector<Parameter> held = field.values ? field.values(holder) : std::vector<Parameter>();
  if (!field.values && holder.request && holder.request->has(id)) held.emplace_back(holder.request->text(id));
  std::erase(held, is(Trait::quiet_default) ? Parameter(std::string(field.words[0])) : Parameter(false));
  return held;
}

std::optional<Parameter> Record::value_in(const Holder& holder) const {
  const std::vector<Parameter> held = values_in(holder);
  return held.empty() ? std::nullopt : std::optional(held.back());
}

std::size_t Record::rows_in(const Holder& holder) const {
  const auto of_plan = [](const Plan& plan) { return plan.providers.size() + plan.users.size(); };
  const Overloaded count{[](std::monostate) { return std::size_t{0}; },
                         [](auto* table) { return table->size(); },
                         [&](Plan* plan) { return of_plan(*plan); },
                         [&](std::optional<Plan>* plan) { return of_plan(plan->value_or(Plan())); }};
  const std::uint64_t* divided = divided_rows_in(holder);
  return divided != nullptr && *divided > 0 ? *divided : rows ? std::visit(count, rows(holder)) : 0;
}

std::uint64_t* Record::divided_rows_in(const Holder& holder) const {
  using Counts = Campaign::DividedRows;
  constexpr std::array kFields = {
      std::pair(Option::user_costs, &Counts::user_costs), std::pair(Option::audience, &Counts::audience),
      std::pair(Option::segments, &Counts::segments),
      std::pair(Option::exclude_users, &Counts::exclude_users), std::pair(Option::reached, &Counts::reached)};
  for (const auto& [option, count] : kFields) {
    if (option == id)
      return &((holder.solve ? holder.solve->campaign : holder.evaluate->campaign).divided_rows.*count);
  }
  return nullptr;
}

bool Record::has_effect_in(const Holder& holder) const {
  const Algorithm algorithm = holder.solve ? holder.solve->algorithm : Algorithm::certified;
  return algorithms.empty() || std::ranges::count(algorithms, algorithm) > 0;
}

std::string Record::key() const { return spelled(option_mark(name), Spelling::keywords); }

std::string Record::flag() const {
  const bool turns_off = is_switch() && default_of(*this);
  return fmt::format("--{}{}", turns_off ? "no-" : "", name);
}

std::string Record::value_name() const {
  return value.empty() ? fmt::to_string(fmt::join(field.words, "|")) : std::string(value);
}

std::string Record::description() const {
  const std::optional<Parameter> usual = is_switch() ? std::nullopt : default_of(*this);
  if (!usual || usual == Parameter(std::uint64_t{0})) return help;
  return fmt::format("{} (default: {})", help, to_text(*usual));
}

std::vector<const Record*> records_for(Command command) {
  std::vector<const Record*> records;
  for (const Record& record : all_records()) {
    if (is_among(command, record.commands)) records.push_back(&record);
  }
  return records;
}

const Record* find_record(Command command, Option option) {
  return first_record(
      [&](const Record& record) { return record.id == option && is_among(command, record.commands); });
}

const Record* find_record(Command command, std::string_view name) {
  return first_record(
      [&](const Record& record) { return is_among(command, record.commands) && is_named(record, name); });
}

const Record* find_record(std::string_view name) {
  return first_record([&](const Record& record) { return is_named(record, name); });
}

const Record* record_to_inherit(Command command, std::string_view name) {
  if (const Record* own = find_record(command, name)) return own;
  const Record* other = find_record(name);
  return command == Command::sweep && other->travels == Travels::with_plan ? other : nullptr;
}

void check_bounds(const Holder& holder) {
  for (const Record* record : records_for(holder.command())) check_bounds(*record, holder);
}

void Request::set(Option option, const std::string& text) {
  const Record* record = find_record(command, option);
  if (!record) reject("{} has no option {}", name_of(command), option);
  if (has(option) && !record->is(Trait::repeatable) && !record->is_switch())
    reject("{} is given twice; give it once", option);
  try {
    if (text.empty()) throw InputError("the value is empty");
    if (record->field.store) record->field.store(*this, text);
  } catch (const InputError& error) {
    reject("{}: {}", option, error.message());
  }
  given_[option].push_back(text);
  check_bounds(*record, *this);
}

std::vector<std::string> Request::texts(Option option) const {
  return has(option) ? given_.at(option) : std::vector<std::string>();
}

NetworkRules Request::network_rules() const {
  NetworkRules seeded = rules;
  seeded.seed = network_seed.value_or(seed());
  return seeded;
}

}  // namespace amphib
