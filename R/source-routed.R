# The source for a fit to routed data. A bootstrap would have to route its
# replicates, by a rule that is not known. But at a person's true ability each
# residual has mean 0 whatever came before, and an ability drawn from their
# posterior is as good as the true one. So each "draw" is a set of those.

routed_source <- function(fit, n_draws, covariate, warns) {
  items <- standardised(fit$irt_model)$items
  posterior <- ability_posterior(fit, of_total = FALSE, covariate)
  new_source(
    "abilities", fit_rows(fit), seq_len(n_draws),
    open = function(layout, execution) {
      sampler <- ability_sampler(posterior)
      list(
        fetch = function(ids) items_block(items, draw_abilities(sampler, ids)),
        bytes_per_draw = 8 * length(posterior$kind)
      )
    },
    by_total = FALSE, has_population = TRUE,
    cautions = if (warns) normality_caution(fit, posterior)
  )
}
