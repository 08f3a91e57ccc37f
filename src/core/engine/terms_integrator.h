// The Integrator of core/terms/integrator.h. Work is shared out by unit or by
// fixed runs of persons, so no result depends on the number of threads.
#pragma once

#include "core/engine/terms_information.h"

namespace irt::IRT_ISA {

class VectorIntegrator final : public Integrator {
 public:
  explicit VectorIntegrator(const TermsData& data)
      : model_(data.model),
        loop_(data.loop),
        n_persons_(data.scores.n_rows),
        blocks_(model_.nodes),
        curves_(model_),
        strata_(model_),
        log_likelihoods_(n_persons_) {
    for (UnitLayout& layout : lay_out_units(model_, data.scores)) {
      units_.emplace_back(
          new Unit(model_, std::move(layout), blocks_, curves_));
    }
    posteriors_.make_room(n_persons_ * blocks_.size);
  }

  double evaluate(const arma::vec& values) override {
    values_ = values;
    if (!model_.allows(values) ||
        !strata_.set_values(values.tail(model_.n_population_values()))) {
      return -HUGE_VAL;
    }
    loop_(units_.size(), [&](std::size_t u, const Cancellation& stop) {
      units_[u]->integrate(values, stop);
    });
    for_persons([&](std::size_t, std::size_t first, std::size_t last,
                    const Cancellation& stop) {
      for (std::size_t person = first; person < last; ++person) {
        stop.check();
        log_likelihoods_[person] = find_posterior(person);
      }
    });
    // Near the maximum, rounding must not hide a gain.
    long double sum = 0.0;
    for (const double own : log_likelihoods_) {
      sum += own;
    }
    return static_cast<double>(sum);
  }

  const arma::vec& person_log_likelihoods() const override {
    return log_likelihoods_;
  }

  arma::mat log_likelihoods_at_nodes() const override {
    arma::mat result(model_.nodes.n_elem, n_persons_);
    for_persons([&](std::size_t, std::size_t first, std::size_t last,
                    const Cancellation& stop) {
      Buffer<Vec> sums;
      for (std::size_t person = first; person < last; ++person) {
        stop.check();
        sums.assign_zeros(blocks_.size);
        for (const auto& unit : units_) {
          const int piece = unit->layout().piece[person];
          for (int b = 0; b < blocks_.size; ++b) {
            sums[b] += log(unit->likelihood(piece)[b]) + unit->log_scale(piece);
          }
        }
        std::memcpy(result.colptr(person), sums.data(),
                    result.n_rows * sizeof(double));
      }
    });
    return result;
  }

  arma::mat posterior_moments() const override {
    const arma::vec& nodes = model_.nodes;
    const arma::vec squares = arma::square(nodes);
    arma::mat result(n_persons_, 2);
    for (std::size_t person = 0; person < n_persons_; ++person) {
      const arma::vec weights = view(
          reinterpret_cast<const double*>(&posteriors_[person * blocks_.size]),
          nodes.n_elem);
      const double mean = arma::dot(weights, nodes);
      const double variance = arma::dot(weights, squares) - mean * mean;
      result.at(person, 0) = mean;
      result.at(person, 1) = std::sqrt(std::max(variance, 0.0));
    }
    return result;
  }

  arma::vec gradient() override {
    arma::vec result(model_.n_values());
    loop_(units_.size(), [&](std::size_t u, const Cancellation& stop) {
      Unit& unit = *units_[u];
      unit.count(posteriors_.data(), stop);
      const int* position = unit.layout().values.data();
      for (std::size_t m = 0; m < unit.layout().members.size(); ++m) {
        for (const double value : unit.member_gradient(m)) {
          result[*position++] = value;
        }
      }
    });
    result.tail(model_.n_population_values()) =
        strata_.gradient(stratum_counts());
    return result;
  }

  arma::mat gradient_products(const arma::uvec& wanted,
                              std::size_t every) override {
    const arma::uvec places = places_by_unit();
    return every *
           sum_products(derivatives(), places(wanted), every, false).of_means;
  }

  // The gradient must have been asked for.
  arma::mat observed_information() override {
    std::vector<UnitDerivatives> by_unit = derivatives();
    const arma::uvec places = places_by_unit();
    Products products = sum_products(by_unit, arma::sort(places), 1, true);
    arma::mat& lost = products.at_abilities;
    const std::vector<std::size_t> first = first_values();
    loop_(units_.size(), [&](std::size_t u, const Cancellation& stop) {
      const arma::span own(first[u], first[u + 1] - 1);
      // Within a set the gradients also share its factor.
      if (units_[u]->n_nodes() > 1) {
        lost(own, own) = by_unit[u].squared_gradients(stop);
      }
      lost(own, own) += by_unit[u].second_derivatives(values_, stop);
    });
    const arma::span population(first.back(), lost.n_rows - 1);
    lost(population, population) +=
        strata_.second_derivatives(stratum_counts());
    products.of_means -= lost;
    return products.of_means(places, places);
  }

 private:
  // Sums over persons of the squares of their gradients, with the values in the
  // order of the units.
  struct Products {
    arma::mat of_means;      // of the values that are wanted
    arma::mat at_abilities;  // averaged over the posterior
  };

  std::size_t n_runs() const {
    return std::clamp<std::size_t>(n_persons_ / 2048, 1, 8);
  }

  // Calls visit(run, first, last, cancellation).
  template <class Visit>
  void for_persons(const Visit& visit) const {
    loop_(n_runs(), [&](std::size_t run, const Cancellation& stop) {
      visit(run, n_persons_ * run / n_runs(), n_persons_ * (run + 1) / n_runs(),
            stop);
    });
  }

  // Returns the person's log-likelihood.
  double find_posterior(std::size_t person) {
    constexpr std::size_t kUnitsBeforeUnderflow = 16;
    const int n = blocks_.size;
    Vec* posterior = &posteriors_[person * n];
    blocks_.load(strata_.weights().colptr(model_.stratum[person]),
                 model_.nodes.n_elem, posterior);
    double log_scale = 0.0;
    for (std::size_t u = 0; u < units_.size(); ++u) {
      const int piece = units_[u]->layout().piece[person];
      const Vec* likelihood = units_[u]->likelihood(piece);
      for (int b = 0; b < n; ++b) {
        posterior[b] = mul_add(posterior[b], likelihood[b], kProductFloor);
      }
      log_scale += units_[u]->log_scale(piece);
      if ((u + 1) % kUnitsBeforeUnderflow == 0 || u + 1 == units_.size()) {
        log_scale += std::log(Unit::normalise(posterior, n));
      }
    }
    return log_scale;
  }

  arma::mat stratum_counts() const {
    Buffer<Vec> sums;
    const std::size_t n = blocks_.size;
    sums.assign_zeros(n * strata_.weights().n_cols);
    for (std::size_t person = 0; person < n_persons_; ++person) {
      Vec* own = &sums[model_.stratum[person] * n];
      for (std::size_t b = 0; b < n; ++b) {
        own[b] += posteriors_[person * n + b];
      }
    }
    return view(reinterpret_cast<const double*>(sums.data()), n * kLanes,
                strata_.weights().n_cols)
        .head_rows(model_.nodes.n_elem);
  }

  // By unit, and then for the population.
  std::vector<std::size_t> first_values() const {
    std::vector<std::size_t> first{0};
    for (const auto& unit : units_) {
      first.push_back(first.back() + unit->layout().values.size());
    }
    return first;
  }

  // Each value's place in the order of the units.
  arma::uvec places_by_unit() const {
    arma::uvec places = arma::regspace<arma::uvec>(0, model_.n_values() - 1);
    std::size_t next = 0;
    for (const auto& unit : units_) {
      for (const int value : unit->layout().values) {
        places[value] = next++;
      }
    }
    return places;
  }

  std::vector<UnitDerivatives> derivatives() const {
    std::vector<UnitDerivatives> by_unit;
    by_unit.reserve(units_.size());
    for (const auto& unit : units_) {
      by_unit.emplace_back(*unit, blocks_.size);
    }
    loop_(units_.size(), [&](std::size_t u, const Cancellation& stop) {
      by_unit[u].tabulate(stop);
    });
    return by_unit;
  }

  // Each person's gradient, block by block.
  class PersonGradients {
   public:
    PersonGradients(const VectorIntegrator& whole,
                    const std::vector<UnitDerivatives>& by_unit,
                    const arma::uvec& wanted, bool exact)
        : whole_(whole),
          by_unit_(by_unit),
          wanted_(wanted),
          size_(whole.model_.n_values()),
          exact_(exact),
          of_means_(static_cast<int>(wanted.n_elem)),
          at_abilities_(exact ? size_ : 0) {
      for (const auto& unit : whole.units_) {
        weights_.make_room(unit->n_nodes());
      }
    }

    void add(std::size_t person) {
      const int n_blocks = whole_.blocks_.size;
      differentiate_stratum(whole_.model_.stratum[person]);
      mean_.assign_zeros(size_);
      for (int b = 0; b < n_blocks; ++b) {
        const Vec posterior = whole_.posteriors_[person * n_blocks + b];
        if (!all_less(posterior, exact_ ? 1e-8 : 1e-3)) {
          add_block(person, b, sqrt(posterior));
        }
      }
      lane_ = (lane_ + 1) % kLanes;
      column_ = lane_ == 0 ? of_means_.next() : column_;
      for (std::size_t j = 0; j < wanted_.n_elem; ++j) {
        column_[j].lanes[lane_] = sum_lanes(mean_[wanted_[j]]);
      }
    }

    Products sums() {
      return {of_means_.sum(), exact_ ? at_abilities_.sum() : arma::mat()};
    }

   private:
    void differentiate_stratum(int stratum) {
      if (std::exchange(stratum_, stratum) == stratum) {
        return;
      }
      const AbilityBlocks& blocks = whole_.blocks_;
      whole_.strata_.differentiate(stratum, by_node_);
      of_stratum_.make_room(by_node_.n_cols * blocks.size);
      for (std::size_t j = 0; j < by_node_.n_cols; ++j) {
        blocks.load(by_node_.colptr(j), by_node_.n_rows,
                    &of_stratum_[j * blocks.size]);
      }
    }

    void add_block(std::size_t person, int block, Vec root) {
      spare_.assign_zeros(exact_ ? 0 : size_);
      Vec* const gradient = exact_ ? at_abilities_.next() : spare_.data();
      Vec* out = gradient;
      for (std::size_t u = 0; u < by_unit_.size(); ++u) {
        const UnitLayout& layout = whole_.units_[u]->layout();
        by_unit_[u].piece_gradient(block, layout.piece[person], root,
                                   weights_.data(), out);
        out += layout.values.size();
      }
      for (std::size_t j = 0; j < by_node_.n_cols; ++j) {
        out[j] = root * of_stratum_[j * whole_.blocks_.size + block];
      }
      for (int j = 0; j < size_; ++j) {
        mean_[j] = mul_add(root, gradient[j], mean_[j]);
      }
    }

    const VectorIntegrator& whole_;
    const std::vector<UnitDerivatives>& by_unit_;
    const arma::uvec& wanted_;
    int size_;
    bool exact_;
    CrossProducts of_means_;
    CrossProducts at_abilities_;
    int stratum_ = kAbsent;
    arma::mat by_node_;
    Buffer<Vec> of_stratum_;
    Buffer<Vec> weights_;
    Buffer<Vec> spare_;
    Buffer<Vec> mean_;
    Vec* column_ = nullptr;
    int lane_ = -1;
  };

  Products sum_products(const std::vector<UnitDerivatives>& by_unit,
                        const arma::uvec& wanted, std::size_t every,
                        bool exact) const {
    std::vector<Products> runs(n_runs());
    for_persons([&](std::size_t run, std::size_t first, std::size_t last,
                    const Cancellation& stop) {
      PersonGradients gradients(*this, by_unit, wanted, exact);
      for (std::size_t person = first; person < last; ++person) {
        stop.check();
        // By a hash, since a design may repeat with just this period.
        if ((person * 0x9E3779B97F4A7C15U >> 40U) % every == 0) {
          gradients.add(person);
        }
      }
      runs[run] = gradients.sums();
    });
    for (std::size_t run = 1; run < runs.size(); ++run) {
      runs[0].of_means += runs[run].of_means;
      runs[0].at_abilities += runs[run].at_abilities;
    }
    return std::move(runs[0]);
  }

  const TermsModel& model_;
  Loop loop_;
  std::size_t n_persons_;
  AbilityBlocks blocks_;
  ItemCurves<Vec> curves_;
  Strata strata_;
  std::vector<std::unique_ptr<Unit>> units_;
  arma::vec values_;
  arma::vec log_likelihoods_;
  Buffer<Vec> posteriors_;  // by person and block
};

}  // namespace irt::IRT_ISA
