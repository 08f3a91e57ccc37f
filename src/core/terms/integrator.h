// The likelihood of a model with terms, with ability and all other factors
// integrated out. core/engine/terms_integrator.h has it for each vector width.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/parallel.h"
#include "core/terms/strata.h"
#include "core/terms/units.h"

namespace irt {

// Runs a task for each index below a number, as Threads::for_each() does.
using Loop = std::function<void(std::size_t, const Task&)>;

struct TermsData {
  const TermsModel& model;
  const IntMatrix& scores;
  Loop loop;
};

class Integrator {
 public:
  virtual ~Integrator() = default;

  // The log-likelihood, or -Inf if the values describe no model. The other
  // functions are at the values that this one had last.
  virtual double evaluate(const arma::vec& values) = 0;

  virtual const arma::vec& person_log_likelihoods() const = 0;
  // Nodes x persons, given ability.
  virtual arma::mat log_likelihoods_at_nodes() const = 0;
  // Persons x 2: the posterior mean and SD of ability.
  virtual arma::mat posterior_moments() const = 0;

  virtual arma::vec gradient() = 0;
  // The cross products of the persons' gradients by the `wanted` values,
  // estimated from `every` so many persons. They are cheap and never
  // indefinite, and so suit a search's steps.
  virtual arma::mat gradient_products(const arma::uvec& wanted,
                                      std::size_t every) = 0;
  // The negative Hessian.
  virtual arma::mat observed_information() = 0;
};

std::unique_ptr<Integrator> make_integrator(const TermsData& data, int lanes);

namespace portable {
std::unique_ptr<Integrator> new_integrator(const TermsData& data);
}
namespace avx2 {
std::unique_ptr<Integrator> new_integrator(const TermsData& data);
}
namespace avx512 {
std::unique_ptr<Integrator> new_integrator(const TermsData& data);
}

}  // namespace irt
