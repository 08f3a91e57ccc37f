#include "core/cml/scale.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace irt::cml {
namespace {

std::vector<ScoreGroup> tally(std::vector<std::pair<int, int>>& persons) {
  std::sort(persons.begin(), persons.end());
  std::vector<ScoreGroup> groups;
  for (std::size_t p = 0; p < persons.size(); ++p) {
    if (p == 0 || persons[p] != persons[p - 1]) {
      groups.push_back({persons[p].first, persons[p].second, 0.0});
    }
    groups.back().n_persons += 1.0;
  }
  return groups;
}

}  // namespace

Scale::Scale(const Layout& layout, const Fields& fields)
    : layout_(layout),
      step_(fields.matrices["step"]),
      position_(layout.n_items, -1) {
  const Span<const int> items = fields.integers["items"];
  const Span<const int> n_categories = fields.integers["n_categories"];
  for (std::size_t i = 0; i < items.size(); ++i) {
    position_[items[i]] = static_cast<int>(i);
    start_.add_item(n_categories[i]);
  }
  std::copy_n(fields.reals["log_weights"].begin(), start_.size(),
              start_.data());

  std::map<std::vector<int>, int> known;
  int set = 0;
  for (int p = 0; p < layout.n_persons(); ++p) {
    if (p == 0 || layout.pattern[p] != layout.pattern[p - 1]) {
      const auto [entry, is_new] = known.emplace(answered_by(p), known.size());
      set = entry->second;
      if (is_new) {
        sets_.push_back(with_range(entry->first));
      }
    }
    set_of_person_.push_back(set);
  }
}

std::vector<int> Scale::answered_by(int p) const {
  std::vector<int> items;
  for (int row = layout_.start[p]; row < layout_.start[p + 1]; ++row) {
    if (position_[layout_.item[row]] >= 0) {
      items.push_back(position_[layout_.item[row]]);
    }
  }
  return items;
}

Scale::ItemSet Scale::with_range(const std::vector<int>& items) const {
  ItemSet set{items, 0, 0};
  for (const int item : items) {
    int bottom = 0;
    int top = start_.n_categories(item) - 1;
    while (bottom < top && std::isinf(start_[item][bottom])) {
      ++bottom;
    }
    while (top > bottom && std::isinf(start_[item][top])) {
      --top;
    }
    set.lowest_total += bottom;
    set.highest_total += top;
  }
  return set;
}

int Scale::subscore(int p, Span<const int> scores) const {
  int sum = 0;
  for (int row = layout_.start[p]; row < layout_.start[p + 1]; ++row) {
    sum += position_[layout_.item[row]] >= 0 ? scores[row] : 0;
  }
  return sum;
}

Counts Scale::count(Span<const int> scores) const {
  Counts counts;
  counts.categories.shape_like(start_);
  std::fill_n(counts.categories.data(), start_.size(), 0.0);
  std::vector<std::pair<int, int>> persons;
  for (int p = 0; p < layout_.n_persons(); ++p) {
    const ItemSet& set = sets_[set_of_person_[p]];
    const int total = subscore(p, scores);
    if (set.items.size() < 2 || total <= set.lowest_total ||
        total >= set.highest_total) {
      continue;
    }
    persons.emplace_back(set_of_person_[p], total);
    for (int row = layout_.start[p]; row < layout_.start[p + 1]; ++row) {
      const int item = position_[layout_.item[row]];
      if (item >= 0) {
        counts.categories[item][scores[row]] += 1.0;
      }
    }
  }
  counts.groups = tally(persons);
  return counts;
}

}  // namespace irt::cml
