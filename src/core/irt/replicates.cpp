#include "core/irt/replicates.h"

#include "core/total_table.h"

namespace irt {
namespace {

// EM's step promises less than there is to gain, by about this factor. That
// matters to a search that ends early.
constexpr double kEmShortfall = 20.0;

// From those of the categories that are `used`.
arma::rowvec spread_intercepts(const Item& item, bool graded,
                               const std::vector<bool>& used) {
  arma::rowvec by_score(item.categories.size(), arma::fill::value(-kInfinity));
  int n_used = 0;
  for (int k = 0; k < item.n_categories(); ++k) {
    if (used[k]) {
      const bool lowest = n_used++ == 0;
      by_score[item.scores[k]] =
          lowest && graded ? kInfinity : item.intercepts[k];
    }
  }
  // To reach an unused graded category is to reach the next.
  for (std::size_t score = by_score.size() - 1; graded && score > 0; --score) {
    by_score[score - 1] = std::max(by_score[score - 1], by_score[score]);
  }
  return by_score;
}

Item restricted(const Item& item, const std::vector<bool>& used) {
  const bool graded = item.kind == Item::Kind::kGraded;
  const arma::rowvec by_score = spread_intercepts(item, graded, used);
  const bool varies = std::count(used.begin(), used.end(), true) > 1;
  return {graded,
          item.slope,
          {by_score.begin(), by_score.end()},
          varies ? item.lower : 0.0,
          1.0};
}

ItemSet without_unused_categories(const ItemSet& items, const Scores& scores) {
  ItemSet kept;
  for (int i = 0; i < items.size(); ++i) {
    std::vector<bool> used(items[i].n_categories(), false);
    for (std::size_t person = 0; person < scores.n_rows; ++person) {
      if (scores.at(person, i) >= 0) {
        used[items[i].category_of(scores.at(person, i))] = true;
      }
    }
    kept.add(restricted(items[i], used));
  }
  return kept;
}

double log_p_of_total(const Pattern& pattern, const std::vector<Curve>& curves,
                      portable::ByCategory<double>& probabilities,
                      portable::TotalTable<double>& table) {
  probabilities.clear();
  int total = 0;
  for (const Pattern::Response& response : pattern.responses()) {
    const Item& item = pattern.item(response);
    const int n_scores = item.scores.back() + 1;
    double* p = probabilities.add_item(n_scores);
    std::fill_n(p, n_scores, 0.0);
    for (int k = 0; k < item.n_categories(); ++k) {
      p[item.scores[k]] = curves[response.cell - response.category + k].p;
    }
    total += item.scores[response.category];
  }
  table.build(probabilities, total, total);
  return std::log(table.probability(total));
}

}  // namespace

arma::mat log_likelihood_at(const arma::vec& nodes, const Scores& scores,
                            const ItemSet& items, bool of_total,
                            const Cancellation& cancellation) {
  std::vector<std::vector<Curve>> curves;
  arma::mat log_p(nodes.n_elem, items.n_cells());
  for (std::size_t q = 0; q < nodes.n_elem; ++q) {
    curves.push_back(items.curves(nodes[q]));
    for (int cell = 0; cell < items.n_cells(); ++cell) {
      log_p.at(q, cell) = std::log(curves[q][cell].p);
    }
  }
  arma::mat result(nodes.n_elem, scores.n_rows, arma::fill::zeros);
  Pattern pattern(items);
  portable::ByCategory<double> probabilities;
  portable::TotalTable<double> table;
  for (std::size_t person = 0; person < scores.n_rows; ++person) {
    pattern.read(scores, person);
    for (std::size_t q = 0; q < nodes.n_elem && of_total; ++q) {
      cancellation.check();
      result.at(q, person) =
          log_p_of_total(pattern, curves[q], probabilities, table);
    }
    if (!of_total) {
      cancellation.check();
      for (const Pattern::Response& response : pattern.responses()) {
        result.col(person) += log_p.col(response.cell);
      }
    }
  }
  return result;
}

Scores replicate_scores(const Scores& scores, const PackedScores& replicates,
                        std::size_t draw) {
  Scores out(arma::size(scores), arma::fill::value(-1));
  std::size_t response = 0;
  for (std::size_t person = 0; person < scores.n_rows; ++person) {
    for (std::size_t i = 0; i < scores.n_cols; ++i) {
      if (scores.at(person, i) >= 0) {
        out.at(person, i) = replicates.at(draw, response++);
      }
    }
  }
  return out;
}

MarginalFit refit_marginal(const Scores& scores, const ItemSet& items,
                           const MarginalOptions& options, bool tied,
                           const Cancellation& cancellation) {
  const ItemSet used = tied ? items : without_unused_categories(items, scores);
  if (used.n_cells() == items.n_cells() && !options.step.empty()) {
    return fit_marginal(scores, items, options, cancellation);
  }
  // With other parameters than the data had, the given step does not apply.
  const double shortfall = options.ends_blindly ? kEmShortfall : 1.0;
  const MarginalOptions by_em{options.free_slopes,
                              options.population,
                              options.most_iterations,
                              options.tolerance / shortfall,
                              {},
                              options.ends_blindly};
  return fit_marginal(scores, used, by_em, cancellation);
}

arma::rowvec intercepts_by_score(const Item& item, bool graded) {
  return spread_intercepts(item, graded,
                           std::vector<bool>(item.n_categories(), true));
}

}  // namespace irt
