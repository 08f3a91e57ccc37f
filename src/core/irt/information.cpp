// The information of a marginal fit. By Louis's (1982) identity, the observed
// information is what known abilities would give, less the posterior covariance
// of the gradient at those abilities.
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
        quadrature_(bundles_, options.n_nodes),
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
  // are expected at each node in each pair of cells.
  void subtract_squared_gradients() {
    for (std::size_t first = 0; first < scores_.n_rows; first += kBatch) {
      const std::vector<Person> batch = read_persons(
          first, std::min<std::size_t>(first + kBatch, scores_.n_rows));
      for (int i = 0; i < items_.size(); ++i) {
        for (int k = 0; k < items_[i].n_categories(); ++k) {
          subtract_pairs(i, items_.first_cell(i) + k, count_pairs(batch, i, k));
        }
      }
    }
  }

 private:
  struct Person {
    std::size_t row;
    std::vector<int> cells;           // ascending
    Quadrature::Posterior posterior;  // times the persons who are alike
  };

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

  std::vector<Person> read_persons(std::size_t first, std::size_t last) const {
    std::vector<Person> persons;
    Pattern pattern(items_);
    for (std::size_t row = first; row < last; ++row) {
      if (bundles_.n_alike(row) == 0) {
        continue;
      }
      Person& person = persons.emplace_back(Person{row, {}, {}});
      pattern.read(scores_, row);
      for (const Pattern::Response& response : pattern.responses()) {
        person.cells.push_back(response.cell);
      }
      quadrature_.find_posterior(row, person.posterior);
      person.posterior.rescale(bundles_.n_alike(row));
    }
    return persons;
  }

  // Nodes x cells, of those in this category, for it and all later cells.
  arma::mat count_pairs(const std::vector<Person>& batch, int item,
                        int category) const {
    cancellation_.check();
    const int own = items_.first_cell(item) + category;
    arma::mat counts(quadrature_.n_nodes(), items_.n_cells(),
                     arma::fill::zeros);
    for (const Person& person : batch) {
      if (scores_.at(person.row, item) != items_[item].scores[category]) {
        continue;
      }
      for (auto cell = person.cells.rbegin();
           cell != person.cells.rend() && *cell >= own; ++cell) {
        person.posterior.add_to(counts.colptr(*cell));
      }
    }
    return counts;
  }

  void subtract_pairs(int item, int own, const arma::mat& counts) {
    const arma::mat transposed = derivatives_[own].t();
    for (int other = item; other < items_.size(); ++other) {
      arma::mat weighted(arma::size(derivatives_[items_.first_cell(other)]),
                         arma::fill::zeros);
      for (int cell = items_.first_cell(other);
           cell < items_.first_cell(other + 1); ++cell) {
        weighted += derivatives_[cell].each_row() % counts.col(cell).t();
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
