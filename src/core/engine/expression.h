// Arithmetic on linear predictors, as in a non-linear brms formula.
#pragma once

#include "core/engine/families.h"
#include "core/engine/predictor.h"

namespace irt::IRT_ISA {

// Fields, after the prefix: those of a Predictor; or an `op` with its `first`
// operand and perhaps a `second`, which are expressions again. The op "table"
// stands for what many rows have in common, such as an item's slope. Its
// operand is computed once, for `n` rows, and each row's `kind` picks one.
class Expression {
 public:
  // The parameters must be loaded, and outlive the expression.
  Expression(const Job& job, const Pack& pack, const std::string& prefix,
             const Vec* parameters)
      : op_(named_op(job.block.text.optional(prefix + ".op"))),
        linear_(job, pack, prefix),
        parameters_(parameters),
        kind_(job.block.integers.optional(prefix + ".kind")) {
    const auto operand = [&](const char* name) {
      return std::make_unique<Expression>(job, pack, prefix + name, parameters);
    };
    first_ = op_ == Op::kLinear ? nullptr : operand(".first");
    second_ = op_ >= Op::kAdd ? operand(".second") : nullptr;
    if (op_ == Op::kTable) {
      table_ = first_->at(0, job.block.integers[prefix + ".n"][0]);
    }
  }

  bool exists() const { return op_ != Op::kLinear || linear_.exists(); }

  // The values of `n` rows from `row` on. The caller may change them, and they
  // last until the next call.
  Vec* at(int row, int n) {
    if (op_ == Op::kLinear) {
      return fill(n, [&](int i) { return linear_.at(row + i, parameters_); });
    }
    if (op_ == Op::kTable) {
      return fill(n, [table = table_, kind = &kind_[row]](int i) {
        return table[kind[i]];
      });
    }
    Vec* values = first_->at(row, n);
    if (second_ == nullptr) {
      apply_function(values, n);
    } else {
      apply_operator(values, second_->at(row, n), n);
    }
    return values;
  }

 private:
  // Those from kAdd on have two operands.
  enum class Op {
    kLinear,
    kTable,
    kExp,
    kInvLogit,
    kPhi,
    kAdd,
    kSubtract,
    kMultiply,
    kDivide
  };

  static Op named_op(const std::string& name) {
    constexpr const char* kNames[] = {"",  "table", "exp", "inv_logit", "Phi",
                                      "+", "-",     "*",   "/"};
    for (int op = 0; op <= static_cast<int>(Op::kDivide); ++op) {
      if (name == kNames[op]) {
        return static_cast<Op>(op);
      }
    }
    throw std::invalid_argument("unknown operation: " + name);
  }

  template <class Value>
  static Vec* write(Vec* out, int n, Value value) {
    for (int i = 0; i < n; ++i) {
      out[i] = value(i);
    }
    return out;
  }

  template <class Value>
  Vec* fill(int n, Value value) {
    values_.make_room(n);
    return write(values_.data(), n, value);
  }

  void apply_function(Vec* x, int n) const {
    if (op_ == Op::kExp) {
      write(x, n, [=](int i) { return exp(x[i]); });
    } else if (op_ == Op::kInvLogit) {
      write(x, n, [=](int i) { return logistic_tails(x[i]).lower; });
    } else {
      write(x, n, [=](int i) { return normal_tails(x[i]).lower; });
    }
  }

  void apply_operator(Vec* x, const Vec* y, int n) const {
    if (op_ == Op::kAdd) {
      write(x, n, [=](int i) { return x[i] + y[i]; });
    } else if (op_ == Op::kSubtract) {
      write(x, n, [=](int i) { return x[i] - y[i]; });
    } else if (op_ == Op::kMultiply) {
      write(x, n, [=](int i) { return x[i] * y[i]; });
    } else {
      write(x, n, [=](int i) { return x[i] / y[i]; });
    }
  }

  Op op_;
  Predictor linear_;
  const Vec* parameters_;
  const IntVector& kind_;
  std::unique_ptr<Expression> first_;
  std::unique_ptr<Expression> second_;
  const Vec* table_ = nullptr;
  Buffer<Vec> values_;
};

}  // namespace irt::IRT_ISA
