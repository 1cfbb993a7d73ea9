// Binds a record to a member: field(AT(campaign.steps)). The member's type decides how text is parsed.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <concepts>
#include <sstream>
#include <type_traits>

#include "options/names.hpp"
#include "options/record.hpp"
#include "options/values.hpp"

/// The member of that name in whichever of a Holder's structs has it.
#define AT(member) [](auto& options) -> decltype(&options.member) { return &options.member; }

namespace amphib {

template <class At>
auto* member_in(const Holder& holder) {
  constexpr bool in_solve = std::invocable<At, SolveOptions&>;
  constexpr bool in_evaluate = std::invocable<At, EvaluateOptions&>;
  if constexpr (in_solve && in_evaluate) {
    return holder.solve ? At()(*holder.solve) : At()(*holder.evaluate);
  } else if constexpr (in_solve) {
    return holder.solve ? At()(*holder.solve) : nullptr;
  } else if constexpr (in_evaluate) {
    return holder.evaluate ? At()(*holder.evaluate) : nullptr;
  } else {
    return holder.request ? At()(*holder.request) : nullptr;
  }
}

template <class T>
struct WithoutOptional : std::type_identity<T> {};
template <class T>
struct WithoutOptional<std::optional<T>> : std::type_identity<T> {};

template <class T>
std::optional<Parameter> as_parameter(const T& value) {
  if constexpr (!std::is_same_v<T, typename WithoutOptional<T>::type>) {
    return value ? as_parameter(*value) : std::nullopt;
  } else if constexpr (std::is_enum_v<T>) {
    return std::string(name_of(value));
  } else if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, std::uint64_t>) {
    return value;
  } else if constexpr (std::is_arithmetic_v<T>) {
    return number_parameter(static_cast<double>(value));
  } else if constexpr (std::is_same_v<T, Reach>) {
    return value.is_share ? fmt::format("{:.15g}%", 100 * value.amount) : number_parameter(value.amount);
  } else if constexpr (std::is_same_v<T, Floor>) {
    return value.segment + '=' + to_text(*as_parameter(value.least));
  } else if constexpr (std::is_same_v<T, Scenario>) {
    return value.name;
  } else if constexpr (std::is_same_v<T, Unpriced>) {
    return value.cost ? number_parameter(*value.cost) : "exclude";
  } else if constexpr (std::is_same_v<T, std::string>) {
    return value.empty() ? std::nullopt : std::optional<Parameter>(value);
  } else {
    return as_parameter(fmt::to_string(fmt::join(value, ",")));
  }
}

/// `Parse`, if given, takes the place of the parser for the member's type.
template <auto Parse = nullptr, class At>
Field field(At /*at*/) {
  using Member = std::remove_pointer_t<decltype(member_in<At>(std::declval<Holder>()))>;
  using T = typename WithoutOptional<Member>::type;
  using Kind = Field::Kind;
  constexpr bool has_parser = !std::is_null_pointer_v<decltype(Parse)>;

  Field made;
  made.kind = has_parser || std::is_same_v<T, Reach>   ? Kind::measure
              : std::is_same_v<T, bool>                ? Kind::toggle
              : std::is_enum_v<T>                      ? Kind::choice
              : std::is_integral_v<T>                  ? Kind::whole
              : std::is_same_v<T, double>              ? Kind::number
              : std::is_same_v<T, std::vector<double>> ? Kind::numbers
                                                       : Kind::text;
  if constexpr (std::is_enum_v<T>) {
    static constexpr auto words = names_of(T());
    made.words = words;
  }
  made.store = [](const Holder& holder, const std::string& text) {
    Member& member = *member_in<At>(holder);
    if constexpr (has_parser) {
      member = Parse(text);
    } else if constexpr (std::is_enum_v<T>) {
      member = static_cast<T>(parse_choice(text, names_of(T())));
    } else {
      parse(text, member);
    }
  };
  made.values = [](const Holder& holder) {
    std::vector<Parameter> values;
    const auto add = [&](const auto& held) {
      if (const std::optional<Parameter> value = as_parameter(held)) values.push_back(*value);
    };
    const Member* member = member_in<At>(holder);
    if constexpr (std::is_same_v<T, std::vector<Floor>> || std::is_same_v<T, std::vector<Scenario>>) {
      if (member) std::ranges::for_each(*member, add);
    } else if (member) {
      add(*member);
    }
    return values;
  };
  return made;
}

/// For a text that takes a line for each value that is given.
template <class At>
Field paths(At at) {
  Field made = field(at);
  made.store = [](const Holder& holder, const std::string& text) {
    std::string& member = *member_in<At>(holder);
    member += (member.empty() ? "" : "\n") + text;
  };
  made.values = [](const Holder& holder) {
    std::vector<Parameter> values;
    std::istringstream lines(holder.request ? *member_in<At>(holder) : "");
    for (std::string line; std::getline(lines, line);) values.emplace_back(line);
    return values;
  };
  return made;
}

template <class At>
auto rows(At /*at*/) {
  return +[](const Holder& holder) {
    auto* member = member_in<At>(holder);
    return member ? Rows(member) : Rows();
  };
}

}  // namespace amphib
