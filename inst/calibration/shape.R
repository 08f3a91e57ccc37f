# The study of the test of shape, and of the components.

shape_design <- function(sizes, n_persons, floor = 0, dip = 0) {
  new_design(sizes, n_persons, 20L, "2pl", floor = floor, dip = dip)
}

shape_designs <- list(
  floor_20 = shape_design(c(faulty = 100L), 1000L, floor = 0.25),
  dip_20 = shape_design(c(faulty = 100L), 2000L, dip = 1.2)
)

# The first item is steep and hard, and has a floor; or it is of middle
# difficulty, and persons near the mean answer it as if `dip` less able.
shape_data <- function(design, condition) {
  items <- draw_items(design)
  theta <- matrix(draw_persons(design)$theta, design$n_persons, nrow(items))
  faulty <- seq_len(nrow(items)) == 1L & condition != "clean"
  if (any(faulty)) {
    items[1L, ] <- if (design$dip > 0) c(0, 1.2, 0) else c(1, 2.5, design$floor)
    theta[, 1L] <- theta[, 1L] - design$dip * exp(-2 * (theta[, 1L] - 0.5)^2)
  }
  list(scores = draw_scores(theta, items, design), faulty = faulty)
}

mirt_item_fit <- function(scores) {
  fit <- mirt::mirt(as.data.frame(scores), verbose = FALSE)
  stats::p.adjust(mirt::itemfit(fit)$p.S_X2, "holm")
}

check_shape <- function(design, condition) {
  data <- shape_data(design, condition)
  fit <- item_fit(data$scores, iterations = 399L, model = "2pl")
  tally(
    "shape", data$faulty,
    "p_shape" = fit$p_shape <= level, "infit's p_adj" = fit$p_adj <= level,
    "mirt's S-X2, Holm" = mirt_item_fit(data$scores) <= level
  )
}

component_design <- function(...) {
  new_design(c(clean = 300L, faulty = 100L), ...)
}

component_designs <- list(
  polytomous_10 = component_design(500L, 10L, n_categories = 4L),
  binary_20 = component_design(300L, 20L),
  missing_12 = component_design(200L, 12L, n_categories = 3L, missing = 0.2)
)

check_components <- function(design, condition) {
  responses <- simulate_responses(
    design$n_persons, design$n_items, design$n_categories,
    missing = design$missing, correlation = 0.6,
    subscales = if (condition != "clean") odd_and_even(design$n_items)
  )
  first <- residual_pca(responses, n_iterations)$components[1L, ]
  tally(
    "components", NULL,
    "first" = first$p <= level, "eigenvalue > 1.5" = first$eigenvalue > 1.5,
    "eigenvalue > 2" = first$eigenvalue > 2
  )
}
