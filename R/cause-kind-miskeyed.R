# An item whose answer key is wrong, or leaves out a second right option. It is
# sought before all else (R/stat-options.R), and scored anew.

kind_miskeyed <- function() {
  new_kind(
    "Wrong answer key",
    harm = 0.5, shows_in = check_names, figure = "options",
    test = function(search) length(search$miskeyed) > 0L,
    read = miskeyed_causes, ignoring = ignoring_key, as_given = with_given_key,
    misscored = TRUE, is_broken = function(size) TRUE, words = miskeyed_words,
    remedy = rekey_step, remedy_rank = 0.5
  )
}

miskeyed_causes <- function(reading) {
  found <- reading$search$miskeyed
  unname(Map(function(item, doubt) {
    new_cause("miskeyed", item, doubt$correlation, doubt$p, doubt = doubt)
  }, names(found), found))
}

with_given_key <- function(responses, cause) {
  with_key(responses, rlang::set_names(list(cause$doubt$given), cause$members))
}

# A model with free slopes gives such an item next to no weight by itself.
ignoring_key <- function(cause, reading) {
  model <- reading$trial$irt_model
  if (has_free_slopes(reading$search$fit$model)) {
    return(without_item(model, cause$members))
  }
  own <- reading$search$labels == cause$members
  model$items$slopes[own] <- stats::median(model$items$slopes)
  model
}

# By item, the keys that these causes call for.
mended_keys <- function(causes) {
  doubts <- Filter(function(cause) !is.null(cause[["doubt"]]), causes)
  rlang::set_names(
    lapply(doubts, function(cause) cause$doubt$key),
    vapply(doubts, `[[`, "", "members")
  )
}

miskeyed_words <- function(cause, about) {
  doubt <- cause$doubt
  list(
    text = c(
      sentence(
        cause$members, "may have",
        if (doubt$both) "two right answers:" else "the wrong key:",
        describe_rival(doubt)
      ),
      sprintf("It is chosen by %.0f%%, and correlates", 100 * doubt$share),
      format_fixed(doubt$correlation, 2L), "with the rest of the test,",
      "against", format_fixed(doubt$key_correlation, 2L), "for the key."
    ),
    mend = c(
      "Read the item. If", doubt$rival,
      if (doubt$both) "is right too, credit both." else "is right, key it so.",
      "If not, that option misleads able persons, and needs rewriting."
    )
  )
}

rekey_step <- function(state, remedy) {
  item <- remedy$members
  key <- remedy$keys[[item]] %||% find_miskeyed(state$responses)[[item]]$key
  if (is.null(key) || !item %in% option_items(state$responses)) {
    abort_irt(c(
      "{.arg x} does not show another key for {.val {item}}.",
      i = "Give the {.fn irt_data} that was checked, with its chosen options."
    ), class = "irtcheck_argument_error")
  }
  given <- state$responses$key[[item]]
  state$responses <- with_key(
    state$responses, rlang::set_names(list(key), item)
  )
  note_change(state, remedy, "re-key", item, sprintf(
    "Keyed %s as %s, in place of %s.", item, in_words(key, and = "or"),
    in_words(given, and = "or")
  ))
}
