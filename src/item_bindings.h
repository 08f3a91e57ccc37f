// From R's item_set(), new_population() and ability_rule() to the core's.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "bindings.h"
#include "core/irt/ability.h"
#include "core/irt/population.h"

namespace irt {

inline ItemSet as_items(const Rcpp::List& from) {
  const arma::mat intercepts = double_matrix(from["intercepts"]);
  const arma::vec slopes = doubles(from["slopes"]);
  const arma::vec lower = doubles(from["lower"]);
  const arma::vec upper = doubles(from["upper"]);
  const Rcpp::LogicalVector graded = from["graded"];
  const std::size_t n = intercepts.n_rows;
  if (slopes.size() != n || lower.size() != n || upper.size() != n ||
      static_cast<std::size_t>(graded.size()) != n) {
    throw std::invalid_argument("the item parameters differ in length");
  }
  ItemSet items;
  std::vector<double> by_score(intercepts.n_cols);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = 0; k < by_score.size(); ++k) {
      by_score[k] = intercepts(i, k);
    }
    items.add(Item(graded[i] != 0, slopes[i], by_score, lower[i], upper[i]));
  }
  return items;
}

inline Scores as_scores(SEXP from, const ItemSet& items) {
  Scores scores = integer_matrix(from);
  if (!scores.empty() &&
      scores.n_cols != static_cast<std::size_t>(items.size())) {
    throw std::invalid_argument("the scores do not match the items");
  }
  return scores;
}

inline Population as_population(const Rcpp::List& from) {
  return {doubles(from["nodes"]), doubles(from["log_weights"])};
}

inline AbilityRule as_rule(const Rcpp::List& from) {
  const std::vector<std::string> names{"ML", "BM", "WL", "EAP"};
  const auto name = Rcpp::as<std::string>(from["method"]);
  const auto method = std::find(names.begin(), names.end(), name);
  if (method == names.end()) {
    throw std::invalid_argument("unknown ability method");
  }
  return {static_cast<AbilityRule::Method>(method - names.begin()),
          from["mu"],
          from["sigma"],
          from["lowest"],
          from["highest"],
          from["n_nodes"],
          doubles(from["log_weights"])};
}

}  // namespace irt
