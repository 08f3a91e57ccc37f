// The parameters that marginal ML estimates, as one vector. Item by item they
// are the intercepts, then the slope and the logit of the lower asymptote
// where these are free.
#pragma once

#include <vector>

#include "core/irt/item.h"
#include "core/linalg.h"

namespace irt {

class Parameters {
 public:
  // The lower asymptote is free in the items that have one.
  Parameters(const ItemSet& items, bool free_slopes);

  int size() const { return first_.back(); }
  int first(int item) const { return first_[item]; }
  int count(int item) const { return first_[item + 1] - first_[item]; }
  int most_per_item() const { return most_per_item_; }

  arma::vec read(const ItemSet& items) const;
  // False if the values describe no item, as when graded steps cross.
  bool write(const arma::vec& values, ItemSet& items) const;

  // The derivatives of log(p) of one category by its item's parameters.
  void differentiate(const Item& item, double theta, const Curve* at,
                     int category, double* out) const;

  // Returns the log prior, and adds its derivatives to `gradient` and its
  // information to `diagonal`.
  double add_prior(const ItemSet& items, arma::vec& gradient,
                   arma::vec& diagonal) const;

 private:
  bool free_slopes_;
  int most_per_item_ = 0;
  std::vector<int> first_{0};
};

}  // namespace irt
