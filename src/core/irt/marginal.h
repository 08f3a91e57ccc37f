// Item parameters by marginal maximum likelihood.
#pragma once

#include <vector>

#include "core/irt/pattern.h"
#include "core/irt/population.h"
#include "core/parallel.h"

namespace irt {

struct MarginalOptions {
  bool free_slopes;
  Population population;
  int most_iterations;
  // The search ends when an EM step would gain less than this share of the
  // log-likelihood.
  double tolerance;
  // If not empty, roughly the inverse of the information, which takes the place
  // of EM's. The search moves only within its span, and so keeps any ties among
  // slopes or steps.
  arma::mat step;
  // Whether to take one more step at the end, unchecked. From near the maximum
  // that gains nearly all that is left, for the price of no pass over the data.
  bool ends_blindly;
};

struct MarginalFit {
  ItemSet items;
  double log_likelihood;  // without the priors
  int iterations;
  bool converged;
};

// Each category of `start` needs a response.
MarginalFit fit_marginal(const Scores& scores, const ItemSet& start,
                         const MarginalOptions& options,
                         const Cancellation& cancellation);

// The cross products of the persons' gradients, and the priors' information.
// This is cheap and never indefinite, so it suits a search's steps. With few
// persons for each parameter its inverse is far too large for a covariance.
arma::mat gradient_products(const Scores& scores, const ItemSet& items,
                            const MarginalOptions& options,
                            const Cancellation& cancellation);

// The negative Hessian of the log-likelihood and the priors.
arma::mat observed_information(const Scores& scores, const ItemSet& items,
                               const MarginalOptions& options,
                               const Cancellation& cancellation);

}  // namespace irt
