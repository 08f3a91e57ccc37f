// A statistic sees one person at a time, for a pack of draws, and knows nothing
// of where the probabilities came from.
#pragma once

#include "core/engine/pack.h"
#include "core/total_table.h"

namespace irt::IRT_ISA {

struct Person {
  int n_rows() const { return model.n_items(); }

  // What the responses are expected to follow under the method in use.
  const ByCategory<Vec>& probabilities() const {
    return table == nullptr ? model : given_total;
  }

  int index = 0;             // In the layout.
  bool informative = false;  // If not, the total leaves no residual variance.
  bool same_expectations = false;  // As the person before.
  const int* items = nullptr;
  const int* scores = nullptr;

  // By row.
  Buffer<Vec> mean;
  Buffer<Vec> variance;
  Buffer<Vec> replicate;

  // The probabilities of independent responses. Given the total they may be
  // those of any ability, since that changes nothing.
  ByCategory<Vec> model;

  // Only given the total.
  ByCategory<Vec> given_total;
  const TotalTable<Vec>* table = nullptr;
};

class Statistic {
 public:
  virtual ~Statistic() = default;
  virtual void add(const Person& person) = 0;
  virtual void finish() {}
};

}  // namespace irt::IRT_ISA
