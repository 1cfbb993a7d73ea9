#include "sampling/roots.hpp"

#include "cluster/exact_sums.hpp"
#include "cluster/exchange.hpp"

namespace amphib {

Roots::Roots(Values values, const Owners& owners) {
  const Communicator& team = owners.team();
  const auto table = std::make_shared<Table>(Table{owners.held(SIZE_MAX), std::move(values), RankedUsers()});
  const auto place_of = [&](UserId user) { return index_of(user) - table->users.begin; };
  std::erase_if(table->values, [&](const auto& root) { return place_of(root.first) >= table->users.size(); });
  const Values& mine = table->values;
  const std::vector<std::uint64_t> numbers = starts_by_rank(team, mine.size());
  count_ = numbers.back();
  held_ = {numbers[team.rank()], numbers[team.rank() + 1]};
  total_ = add_up(team, 1, [&](const auto& add) {
    for (const auto& root : mine) add(0, root.second);
  })[0];

  table->listed = RankedUsers(mine.empty() ? 0 : place_of(mine.back().first));
  std::uint64_t units = 0;
  for (const auto& [user, value] : mine) {
    table->ends.push_back(units +=
                          std::max<std::uint64_t>(1, static_cast<std::uint64_t>(value / total_ * 0x1p62)));
    table->listed.insert(id_at<UserId>(place_of(user)));
  }
  table->listed.seal();
  table->starts = starts_by_rank(team, units);
  table->start = table->starts[team.rank()];
  table->parts_per_unit = static_cast<double>(mine.size()) / static_cast<double>(units + 1);
  for (std::uint32_t place = 0; table->guide.size() <= mine.size();) {
    while (place + 1 < mine.size() && static_cast<double>(table->ends[place]) * table->parts_per_unit <=
                                          static_cast<double>(table->guide.size()))
      ++place;
    table->guide.push_back(place);
  }
  table_ = table;
  copies_ = owners.copies_of([table](std::size_t user, Buffer<std::uint64_t>& words) {
    words.push_back(std::bit_cast<std::uint64_t>(table->held_value_of(id_at<UserId>(user))));
  });
}

double Roots::Table::held_value_of(UserId user) const {
  const auto place = id_at<UserId>(index_of(user) - users.begin);
  return !values.empty() && user <= values.back().first && listed.contains(place)
             ? values[listed.place_of(place)].second
             : 0;
}

double Roots::listed_value_of(UserId user) const {
  if (index_of(user) - table_->users.begin < table_->users.size()) return table_->held_value_of(user);
  return std::bit_cast<double>((*copies_)[index_of(user)].front());
}

std::uint32_t Roots::picker_of(std::uint64_t bits) const {
  const std::vector<std::uint64_t>& starts = table_->starts;
  return static_cast<std::uint32_t>(std::ranges::upper_bound(starts, to_below(bits, starts.back())) -
                                    starts.begin() - 1);
}

// The first whose end is above the draw. Rounding may put the guide past them.
UserId Roots::pick_by_value(std::uint64_t bits) const {
  const Table& table = *table_;
  const std::uint64_t drawn = to_below(bits, table.starts.back()) - table.start;
  std::size_t place =
      table.guide[static_cast<std::size_t>(static_cast<double>(drawn) * table.parts_per_unit)];
  while (place > 0 && table.ends[place - 1] > drawn) --place;
  while (table.ends[place] <= drawn) ++place;
  return table.values[place].first;
}

}  // namespace amphib
