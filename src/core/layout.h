// Who answered what, as sparse rows. R/layout.R builds it: persons who answered
// the same items are adjacent, and so are those who can share a table. Indices
// and scores count from 0.
#pragma once

#include <vector>

#include "core/fields.h"

namespace irt {

struct Layout {
  explicit Layout(const Fields& fields)
      : n_items(fields.integers["n_items"][0]),
        start(fields.integers["start"]),
        person(fields.integers["person"]),
        pattern(fields.integers["pattern"]),
        total(fields.integers["total"]),
        reuses_table(fields.integers["reuses_table"]),
        informative(fields.integers["informative"]),
        input_row(fields.integers["input_row"]),
        item(fields.integers["item"]),
        score(fields.integers["score"]),
        n_categories(fields.integers["n_categories"]) {}

  int n_persons() const { return static_cast<int>(person.size()); }
  int n_rows(int p) const { return start[p + 1] - start[p]; }

  int n_items;

  // By person. Person p has the rows from start[p] up to start[p + 1].
  Span<const int> start;
  Span<const int> person;        // The position in the input.
  Span<const int> pattern;       // Equal for persons with the same items.
  Span<const int> total;         // The sum of their scores.
  Span<const int> reuses_table;  // Given the total, as the person before.
  Span<const int> informative;   // The responses have residual variance.

  // By row, in the order of the items within a person.
  Span<const int> input_row;
  Span<const int> item;
  Span<const int> score;
  Span<const int> n_categories;
};

// Numbers the distinct runs values[start[i]], ..., values[start[i + 1] - 1] in
// the order in which they first appear.
std::vector<int> number_sequences(Span<const int> start,
                                  Span<const int> values);

}  // namespace irt
