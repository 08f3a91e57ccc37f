# An item whose curve has another shape than any slope gives it. No term holds
# that.

kind_shape <- function() {
  new_kind(
    "Odd curve",
    harm = 7, checks = "item fit", figure = "curve", read = shape_causes,
    read_draws = shape_causes,
    ignoring = function(cause, reading) {
      without_item(reading$trial$irt_model, cause$members)
    },
    words = shape_words, remedy_rank = 7
  )
}

# By item, the score test of a bent curve, as a squared z-score.
bend_squares <- function(residuals) {
  vapply(seq_len(ncol(residuals$mean)), function(item) {
    with_one_df(score_square(residuals, item, 1, 1:4, 2L), 2L)
  }, 1)
}

# A curve that is off by less than this share of its item's range is let be.
least_rmsd <- 0.02

# By `item`: the `square` of that test, the corrected `rmsd` under the model
# that is checked, and whether it is `bent`. `rmsd()` is called only if need be.
mark_bent_curves <- function(item, square, price_factor, rmsd) {
  clear <- square > price_factor *
    chance_price(length(square), share = rare_share)
  rmsd <- if (any(clear)) rmsd() else NA_real_
  bent <- clear & (is.na(rmsd) | rmsd >= least_rmsd)
  data.frame(item, square, rmsd, bent)
}

judge_curves <- function(trial, search, residuals) {
  square <- bend_squares(residuals)
  mark_bent_curves(search$labels, square, search$price_factor, function() {
    if (search$fit$routed) {
      return(NA_real_)
    }
    source <- trial_source(checked_trial(search), search)
    item_rmsd(source, search$execution)$rmsd_corrected
  })
}

# A wrong level, DIF or a set's factor bends the curves of its items too.
curves_in_draws <- function(view) {
  items <- view$source$rows$items
  sums <- view$sums$shape
  square <- if (!is.null(sums)) {
    excess_squares(sums, length(shape_degrees), which(shape_degrees > 1L))
  }
  excused <- items %in% c(
    unlist(lapply(view$sets, `[[`, "members")), view$moved
  )
  square <- (square %||% 0) * !excused
  mark_bent_curves(items, square, view$price_factor, function() {
    item_rmsd(view$source, view$run)$rmsd_corrected
  })
}

shape_causes <- function(reading) {
  curves <- reading$curves
  lapply(which(curves$bent), function(row) {
    p <- stats::pchisq(curves$square[row], 1L, lower.tail = FALSE)
    new_cause("shape", curves$item[row], curves$rmsd[row], nrow(curves) * p)
  })
}

shape_words <- function(cause, about) {
  list(
    text = sentence(
      "The scores on", cause$members, "do not rise with the trait as the model",
      "says: guessing, or an answer that misleads some, can do that",
      sized("(they are off by about %s of the item's range)", cause$size)
    ),
    review = "See its curve in item_curves().", instead = "drop it."
  )
}
