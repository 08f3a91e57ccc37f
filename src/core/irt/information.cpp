// The information of a marginal fit. By Louis's (1982) identity, the observed
// information is what known abilities would give, less the posterior covariance
// of the gradient at those abilities.
#include <algorithm>
#include <vector>

#include "core/irt/marginal.h"
#include "core/irt/parameters.h"
#include "core/irt/quadrature.h"

namespace irt {
namespace {

// Persons whose posteriors are kept at a time.
constexpr std::size_t kBatch = 16384;

// For each cell, the derivatives of its log(p): parameters x nodes.
std::vector<arma::mat> tabulate_derivatives(const ItemSet& items,
                                            const Parameters& parameters,
                                            const arma::vec& nodes) {
  std::vector<arma::mat> cells;
  for (int i = 0; i < items.size(); ++i) {
    cells.insert(cells.end(), items[i].n_categories(),
                 arma::mat(parameters.count(i), nodes.n_elem));
  }
  for (std::size_t q = 0; q < nodes.n_elem; ++q) {
    const std::vector<Curve> curves = items.curves(nodes[q]);
    for (int i = 0; i < items.size(); ++i) {
      const int first = items.first_cell(i);
      for (int k = 0; k < items[i].n_categories(); ++k) {
        parameters.differentiate(items[i], nodes[q], &curves[first], k,
                                 cells[first + k].colptr(q));
      }
    }
  }
  return cells;
}

// A person's gradient is 0 but for the parameters of the items they answered.
struct Derivative {
  int parameter;
  double value;
};

// Each term fills the lower triangle alone.
class Information {
 public:
  Information(const Scores& scores, const ItemSet& items,
              const MarginalOptions& options, const Cancellation& cancellation)
      : scores_(scores),
        items_(items),
        cancellation_(cancellation),
        parameters_(items, options.free_slopes),
        bundles_(scores, items, cancellation),
        quadrature_(bundles_, options.population),
        derivatives_(
            tabulate_derivatives(items, parameters_, quadrature_.nodes())),
        sum_(parameters_.size(), parameters_.size(), arma::fill::zeros) {
    quadrature_.set_items(items);
    arma::vec unused(parameters_.size(), arma::fill::zeros);
    arma::vec of_priors(parameters_.size(), arma::fill::zeros);
    parameters_.add_prior(items, unused, of_priors);
    sum_.diag() = of_priors;
  }

  arma::mat matrix() const { return arma::symmatl(sum_); }

  void add_gradient_products() {
    Pattern pattern(items_);
    Quadrature::Posterior posterior;
    std::vector<Derivative> gradient;
    for (std::size_t person = 0; person < scores_.n_rows; ++person) {
      cancellation_.check();
      if (bundles_.n_alike(person) == 0) {
        continue;
      }
      pattern.read(scores_, person);
      quadrature_.find_posterior(person, posterior);
      gradient.clear();
      for (const Pattern::Response& response : pattern.responses()) {
        const arma::mat& by_node = derivatives_[response.cell];
        for (int j = 0; j < parameters_.count(response.item); ++j) {
          double mean = 0.0;
          for (int q = posterior.first; q < posterior.last; ++q) {
            mean += posterior.weights[q] * by_node.at(j, q);
          }
          gradient.push_back({parameters_.first(response.item) + j, mean});
        }
      }
      add_product(gradient, bundles_.n_alike(person));
    }
  }

  // Second derivatives are central differences of the first. Items share no
  // parameter, so the j-th of every item can move at once.
  void add_known_abilities() {
    constexpr double kNudge = 1e-5;
    arma::mat counts;
    quadrature_.expect_counts(counts, cancellation_);
    for (int j = 0; j < parameters_.most_per_item(); ++j) {
      const std::vector<arma::mat> above = derivatives_moved(j, kNudge);
      const std::vector<arma::mat> below = derivatives_moved(j, -kNudge);
      for (int i = 0; i < items_.size(); ++i) {
        for (int cell = items_.first_cell(i);
             cell < items_.first_cell(i + 1) && j < parameters_.count(i);
             ++cell) {
          sum_(span_of(i), parameters_.first(i) + j) -=
              (above[cell] - below[cell]) * counts.col(cell) / (2.0 * kNudge);
        }
      }
    }
  }

  // Persons enter the posterior mean of the gradient's square only by how many
  // are expected at each node in each pair of states. A gradient is that of the
  // usual states plus a person's departures from them, which have fewer pairs.
  void subtract_squared_gradients() {
    const States states = tabulate_states();
    arma::vec everyone(quadrature_.n_nodes(), arma::fill::zeros);
    arma::mat departures(arma::size(states.usual_gradient), arma::fill::zeros);
    for (std::size_t first = 0; first < scores_.n_rows; first += kBatch) {
      const Batch batch = read_persons(
          states, first, std::min<std::size_t>(first + kBatch, scores_.n_rows));
      for (const Person& person : batch.persons) {
        person.posterior.add_to(everyone.memptr());
      }
      for (int i = 0; i < items_.size(); ++i) {
        for (int own = first_state(i); own < first_state(i + 1); ++own) {
          if (batch.holders[own].empty() || parameters_.count(i) == 0) {
            continue;
          }
          const arma::mat counts = count_pairs(batch, own);
          subtract_pairs(states, i, own, counts);
          departures.rows(span_of(i)) +=
              states.departure[own].each_row() % counts.col(own).t();
        }
      }
    }
    departures += 0.5 * (states.usual_gradient.each_row() % everyone.t());
    const arma::mat half = states.usual_gradient * departures.t();
    sum_ -= half + half.t();
  }

 private:
  // An item's states are its categories, and last that of no response.
  struct States {
    std::vector<int> usual;            // by item
    arma::mat usual_gradient;          // parameters x nodes
    std::vector<arma::mat> departure;  // by state: its item's part of that
  };

  struct Person {
    std::vector<int> departures;      // states, ascending
    Quadrature::Posterior posterior;  // times the persons who are alike
  };

  struct Batch {
    std::vector<Person> persons;
    std::vector<std::vector<int>> holders;  // by state, who departs to it
  };

  int first_state(int item) const { return items_.first_cell(item) + item; }

  void read_states(std::size_t row, Pattern& pattern,
                   std::vector<int>& states) const {
    for (int i = 0; i < items_.size(); ++i) {
      states[i] = first_state(i + 1) - 1;
    }
    pattern.read(scores_, row);
    for (const Pattern::Response& response : pattern.responses()) {
      states[response.item] = response.cell + response.item;
    }
  }

  States tabulate_states() const {
    Pattern pattern(items_);
    std::vector<int> own(items_.size());
    std::vector<int> counts(first_state(items_.size()));
    for (std::size_t row = 0; row < scores_.n_rows; ++row) {
      read_states(row, pattern, own);
      for (const int state : own) {
        ++counts[state];
      }
    }
    const int n_nodes = quadrature_.n_nodes();
    States states{
        {}, arma::mat(parameters_.size(), n_nodes, arma::fill::zeros), {}};
    for (int i = 0; i < items_.size(); ++i) {
      std::vector<arma::mat> by_state(
          derivatives_.begin() + items_.first_cell(i),
          derivatives_.begin() + items_.first_cell(i + 1));
      by_state.emplace_back(parameters_.count(i), n_nodes, arma::fill::zeros);
      const int* first = &counts[first_state(i)];
      const int usual = static_cast<int>(
          std::max_element(first, first + by_state.size()) - first);
      states.usual.push_back(first_state(i) + usual);
      if (parameters_.count(i) > 0) {
        states.usual_gradient.rows(span_of(i)) = by_state[usual];
      }
      for (const arma::mat& derivative : by_state) {
        states.departure.emplace_back(derivative - by_state[usual]);
      }
    }
    return states;
  }

  arma::span span_of(int item) const {
    return arma::span(parameters_.first(item), parameters_.first(item + 1) - 1);
  }

  void add_product(const std::vector<Derivative>& gradient, int times) {
    for (std::size_t col = 0; col < gradient.size(); ++col) {
      double* column = sum_.colptr(gradient[col].parameter);
      const double factor = times * gradient[col].value;
      for (std::size_t row = col; row < gradient.size(); ++row) {
        column[gradient[row].parameter] += factor * gradient[row].value;
      }
    }
  }

  std::vector<arma::mat> derivatives_moved(int j, double by) const {
    arma::vec values = parameters_.read(items_);
    for (int i = 0; i < items_.size(); ++i) {
      if (j < parameters_.count(i)) {
        values[parameters_.first(i) + j] += by;
      }
    }
    ItemSet moved = items_;
    parameters_.write(values, moved);
    return tabulate_derivatives(moved, parameters_, quadrature_.nodes());
  }

  Batch read_persons(const States& states, std::size_t first,
                     std::size_t last) const {
    Batch batch{{}, std::vector<std::vector<int>>(states.departure.size())};
    Pattern pattern(items_);
    std::vector<int> own(items_.size());
    for (std::size_t row = first; row < last; ++row) {
      if (bundles_.n_alike(row) == 0) {
        continue;
      }
      const int index = static_cast<int>(batch.persons.size());
      Person& person = batch.persons.emplace_back();
      read_states(row, pattern, own);
      for (int i = 0; i < items_.size(); ++i) {
        if (own[i] != states.usual[i]) {
          person.departures.push_back(own[i]);
          batch.holders[own[i]].push_back(index);
        }
      }
      quadrature_.find_posterior(row, person.posterior);
      person.posterior.rescale(bundles_.n_alike(row));
    }
    return batch;
  }

  // Nodes x states, of those in this state, for it and all later ones.
  arma::mat count_pairs(const Batch& batch, int own) const {
    cancellation_.check();
    arma::mat counts(quadrature_.n_nodes(), batch.holders.size(),
                     arma::fill::zeros);
    for (const int index : batch.holders[own]) {
      const Person& person = batch.persons[index];
      for (auto state = person.departures.rbegin();
           state != person.departures.rend() && *state >= own; ++state) {
        person.posterior.add_to(counts.colptr(*state));
      }
    }
    return counts;
  }

  void subtract_pairs(const States& states, int item, int own,
                      const arma::mat& counts) {
    const arma::mat transposed = states.departure[own].t();
    for (int other = item; other < items_.size(); ++other) {
      if (parameters_.count(other) == 0) {
        continue;
      }
      arma::mat weighted(parameters_.count(other), counts.n_rows,
                         arma::fill::zeros);
      for (int state = first_state(other); state < first_state(other + 1);
           ++state) {
        if (state != states.usual[other]) {
          weighted +=
              states.departure[state].each_row() % counts.col(state).t();
        }
      }
      sum_(span_of(other), span_of(item)) -= weighted * transposed;
    }
  }

  const Scores& scores_;
  const ItemSet& items_;
  const Cancellation& cancellation_;
  const Parameters parameters_;
  const Bundles bundles_;
  Quadrature quadrature_;
  const std::vector<arma::mat> derivatives_;
  arma::mat sum_;
};

}  // namespace

arma::mat gradient_products(const Scores& scores, const ItemSet& items,
                            const MarginalOptions& options,
                            const Cancellation& cancellation) {
  Information information(scores, items, options, cancellation);
  information.add_gradient_products();
  return information.matrix();
}

arma::mat observed_information(const Scores& scores, const ItemSet& items,
                               const MarginalOptions& options,
                               const Cancellation& cancellation) {
  Information information(scores, items, options, cancellation);
  information.add_known_abilities();
  information.subtract_squared_gradients();
  information.add_gradient_products();
  return information.matrix();
}

}  // namespace irt
