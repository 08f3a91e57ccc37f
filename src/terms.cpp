// Bindings for models with terms. `core` is the result of R's core_terms().
#include "bindings.h"
#include "core/irt/replicates.h"
#include "core/terms/fit.h"
#include "core/terms/residuals.h"
#include "core/terms/simulate.h"

namespace {

// The views that every call needs.
struct TermsCall {
  TermsCall(const Rcpp::List& core, SEXP given)
      : fields(irt::as_fields(core)),
        model(fields),
        values(fields.reals["values"]),
        scores(irt::integer_matrix(given)),
        lanes(fields.integers["lanes"][0]),
        threads(irt::threads(fields.integers["cores"][0])) {
    if (scores.n_cols != model.items.size() ||
        scores.n_rows != model.stratum.n_elem ||
        values.n_elem != static_cast<std::size_t>(model.n_values())) {
      throw std::invalid_argument("the scores do not match the model");
    }
  }

  irt::TermsData data() const {
    return {model, scores, [this](std::size_t n, const irt::Task& task) {
              threads.for_each(n, task);
            }};
  }

  std::unique_ptr<irt::Integrator> evaluated() const {
    auto integrator = irt::make_integrator(data(), lanes);
    if (!std::isfinite(integrator->evaluate(values))) {
      throw std::invalid_argument("the values describe no model");
    }
    return integrator;
  }

  const irt::Fields fields;
  const irt::TermsModel model;
  const arma::vec& values;
  const irt::IntMatrix scores;
  const int lanes;
  const irt::Threads threads;
};

irt::TermsOptions as_terms_options(const Rcpp::List& from) {
  return {from["most_iterations"], from["tolerance"],
          irt::view(irt::as_fields(from).matrices.optional("step")),
          from.containsElementNamed("ends_blindly")};
}

Rcpp::NumericMatrix to_r_matrix(const arma::mat& values) {
  return {static_cast<int>(values.n_rows), static_cast<int>(values.n_cols),
          values.begin()};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_terms(const Rcpp::List& core, SEXP scores,
                         const Rcpp::List& options) {
  const TermsCall call(core, scores);
  const irt::TermsFit fit =
      irt::fit_terms(call.data(), irt::TermsFreedom(call.fields), call.values,
                     as_terms_options(options), call.lanes);
  return Rcpp::List::create(Rcpp::Named("values") = irt::to_r(fit.values),
                            Rcpp::Named("log_lik") = fit.log_likelihood,
                            Rcpp::Named("iterations") = fit.iterations,
                            Rcpp::Named("converged") = fit.converged);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_terms_information(const Rcpp::List& core, SEXP scores,
                                          bool observed) {
  const TermsCall call(core, scores);
  return to_r_matrix(irt::terms_information(call.data(),
                                            irt::TermsFreedom(call.fields),
                                            call.values, observed, call.lanes));
}

// For each person.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_terms_log_lik(const Rcpp::List& core, SEXP scores) {
  const TermsCall call(core, scores);
  return irt::to_r(call.evaluated()->person_log_likelihoods());
}

// By value, without any prior.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_terms_gradient(const Rcpp::List& core, SEXP scores) {
  const TermsCall call(core, scores);
  return irt::to_r(call.evaluated()->gradient());
}

// Columns: theta, se.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_terms_posterior_moments(const Rcpp::List& core,
                                                SEXP scores) {
  const TermsCall call(core, scores);
  return to_r_matrix(call.evaluated()->posterior_moments());
}

// Nodes x persons, given ability.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_terms_log_lik_at(const Rcpp::List& core, SEXP scores) {
  const TermsCall call(core, scores);
  return to_r_matrix(call.evaluated()->log_likelihoods_at_nodes());
}

// The same for their totals.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_terms_totals_at(const Rcpp::List& core, SEXP scores,
                                        SEXP order) {
  const TermsCall call(core, scores);
  return to_r_matrix(irt::log_chances_of_totals(
      {call.model, call.values, call.scores, irt::integers(order)},
      call.threads));
}

// The fields of irt::PosteriorResiduals, with `moments` as a vector.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_posterior_residuals(const Rcpp::List& core, SEXP scores,
                                   SEXP posterior, SEXP functions) {
  const TermsCall call(core, scores);
  const arma::mat weights = irt::double_matrix(posterior);
  const arma::mat basis = irt::double_matrix(functions);
  irt::PosteriorResiduals found;
  call.threads.for_each(1, [&](std::size_t, const irt::Cancellation& stop) {
    found = irt::posterior_residuals(
        {call.model, call.values, call.scores, weights, basis}, stop);
  });
  return Rcpp::List::create(
      Rcpp::Named("products") = to_r_matrix(found.products),
      Rcpp::Named("moments") =
          Rcpp::NumericVector(found.moments.begin(), found.moments.end()));
}

// Nodes x strata.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_terms_weights(const Rcpp::List& core) {
  const irt::Fields fields = irt::as_fields(core);
  const irt::TermsModel model(fields);
  irt::Strata strata(model);
  if (!strata.set_values(
          fields.reals["values"].tail(model.n_population_values()))) {
    throw std::invalid_argument("the values describe no population");
  }
  return to_r_matrix(strata.weights());
}

// Draws x responses, as packed scores. `node` is draws x persons, from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::RawMatrix cpp_simulate_terms(const Rcpp::List& core, SEXP scores,
                                   SEXP order, SEXP node, SEXP ids, double seed,
                                   bool keeps_totals) {
  const TermsCall call(core, scores);
  const irt::IntVector draws = irt::integers(ids);
  Rcpp::RawMatrix result(sizeof(arma::u16) * draws.n_elem,
                         arma::accu(call.scores >= 0));
  irt::PackedScores out = irt::packed_scores(result);
  irt::simulate_terms(
      {call.model, call.values, call.scores, irt::integers(order)},
      {irt::double_matrix(node), draws, irt::as_seed(seed), keeps_totals},
      call.threads, out);
  return result;
}

// The `values` of each row of `yrep`, which is draws x responses.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_refit_terms(const Rcpp::List& core, SEXP scores,
                                    SEXP yrep, const Rcpp::List& options) {
  const TermsCall call(core, scores);
  const irt::PackedScores replicates = irt::packed_scores(yrep);
  const irt::TermsFreedom freedom(call.fields);
  const irt::TermsOptions how = as_terms_options(options);
  arma::mat values(replicates.n_rows, call.values.n_elem);
  call.threads.for_each(
      replicates.n_rows, [&](std::size_t draw, const irt::Cancellation& stop) {
        const irt::IntMatrix drawn =
            irt::replicate_scores(call.scores, replicates, draw);
        const irt::Loop in_turn = [&](std::size_t n, const irt::Task& task) {
          for (std::size_t i = 0; i < n; ++i) {
            task(i, stop);
          }
        };
        values.row(draw) = irt::fit_terms({call.model, drawn, in_turn}, freedom,
                                          call.values, how, call.lanes)
                               .values.t();
      });
  return to_r_matrix(values);
}

// Draws x pairs, for each row of `values`, where ability has this mean and SD.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_implied_q3(const Rcpp::List& core, SEXP values, double mean,
                          double sd, bool given_total) {
  const irt::Fields fields = irt::as_fields(core);
  const irt::TermsModel model(fields);
  const arma::mat draws = irt::double_matrix(values);
  const std::size_t n_pairs = model.n_items() * (model.n_items() - 1) / 2;
  arma::mat raw(draws.n_rows, n_pairs);
  arma::mat standardized(draws.n_rows, n_pairs);
  irt::threads(fields.integers["cores"][0])
      .for_each(draws.n_rows, [&](std::size_t draw, const irt::Cancellation&) {
        const irt::ImpliedCorrelations implied = irt::implied_correlations(
            model, draws.row(draw).t(), mean, sd, given_total);
        raw.row(draw) = implied.raw.t();
        standardized.row(draw) = implied.standardized.t();
      });
  return Rcpp::List::create(
      Rcpp::Named("raw") = to_r_matrix(raw),
      Rcpp::Named("standardized") = to_r_matrix(standardized));
}
