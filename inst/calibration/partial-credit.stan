// The posterior of brms's
//   response | thres(gr = item) ~ 1 + (1 | id), family = acat()
// with its default priors. For speed, abilities are summed out over a grid
// while sampling, and drawn from their conditional posterior afterwards.
//
// A person enters through one row of sufficient statistics: the total score,
// and then -1 for each answered item and 0 for the others.
functions {
  // A person's row times this is their log-likelihood at each node, up to a
  // term that is free of the ability.
  matrix log_kernel(vector log_weight, matrix exists, matrix power,
                    row_vector node) {
    matrix[rows(exists), cols(exists)] weight =
      exists .* exp(to_matrix(log_weight, rows(exists), cols(exists)));
    return append_row(node, log(weight * power));
  }
}
data {
  int<lower=1> n_persons;
  int<lower=1> n_groups;  // distinct rows among the persons
  int<lower=1> n_items;
  int<lower=2> n_categories;
  int<lower=1> n_steps;
  int<lower=1> n_nodes;
  row_vector[n_nodes] node;
  matrix[n_persons, 1 + n_items] persons;
  matrix[n_groups, 1 + n_items] groups;
  vector[n_groups] group_size;
  matrix[n_items, n_categories] exists;
  matrix[n_items * n_categories, n_steps] passes;  // a category's steps
  vector[n_steps] n_passed;
}
transformed data {
  matrix[n_categories, n_nodes] power;
  for (k in 1:n_categories) power[k] = exp((k - 1) * node);
}
parameters {
  real<lower=0> sigma;
  vector[n_steps] threshold;
}
model {
  vector[n_nodes] prior = softmax(-0.5 * square(node' / sigma));
  matrix[n_groups, n_nodes] likelihood =
    exp(groups * log_kernel(-(passes * threshold), exists, power, node));
  target += dot_product(group_size, log(likelihood * prior));
  target += -dot_product(n_passed, threshold);
  threshold ~ student_t(3, 0, 2.5);
  sigma ~ student_t(3, 0, 2.5);
}
generated quantities {
  vector[n_persons] theta;
  {
    vector[n_nodes] log_prior = -0.5 * square(node' / sigma);
    matrix[n_persons, n_nodes] log_likelihood =
      persons * log_kernel(-(passes * threshold), exists, power, node);
    for (p in 1:n_persons) {
      theta[p] = node[categorical_logit_rng(log_prior + log_likelihood[p]')];
    }
  }
}
