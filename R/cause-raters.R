#' Find the causes of misfit in ratings, and their remedies
#'
#' @description
#' Which raters cause the misfit, in what way, and what should I do about it?
#'
#' ```r
#' fit <- fit_mfrm(ratings, "Person", c("Rater", "Criterion"), "Score")
#' find_causes(fit)
#' ```
#'
#' Each effect that [rater_effects()] flags becomes one cause, described in
#' words and with a remedy. Pairs of raters who agree more than the model allows
#' are reported too.
#'
#' @section Kinds of cause:
#' | `kind` | `size` | Major if |
#' |---|---|---|
#' | `reversed` | correlation with the other raters | always |
#' | `central` | observed / expected SD of the scores | 0.8 or less |
#' | `extreme` | observed / expected SD of the scores | 1.25 or more |
#' | `halo` | excess correlation of residuals | 0.2 or more |
#' | `erratic` | observed / expected infit | 1.4 or more |
#' | `bias` | extra severity, in logits | 0.5 or more, either way |
#' | `dependent` | observed minus expected Q3 | 0.2 or more |
#'
#' [rater_effects()] explains the first six. The limits are this package's
#' conventions: 0.2 is the usual limit for Q3, and half a logit is half of a
#' typical SD of ability.
#'
#' Whether a cause is major or minor depends on its size alone, because a
#' rater's fault is serious for the persons whom they rate, however few those
#' are. The printed verdict and [score_impact()] say how much all faults
#' together change the persons' measures.
#'
#' If most raters show halo, that is reported as one cause, with their median
#' size. It then says more about the criteria, or the rating procedure, than
#' about any one rater. If two explanations fit about equally well, the text
#' names both.
#'
#' @param x A result of [fit_mfrm()].
#' @param alpha Number from 0 to 1: the significance level, which is the chance
#'   of getting a cause if the model holds.
#' @param ... Must be empty.
#' @inheritParams rater_effects
#' @return A tibble with the columns that [find_causes()] describes. `items`
#'   holds the raters. For a bias, `covariate` is the facet or covariate
#'   concerned.
#' @examples
#' set.seed(1)
#' ratings <- expand.grid(Person = 1:80, Rater = LETTERS[1:5], Criterion = 1:3)
#' ratings$Score <- rbinom(1200, 4, plogis(rnorm(80)[ratings$Person]))
#' central <- ratings$Rater == "D"
#' ratings$Score[central] <- pmin(pmax(ratings$Score[central], 1), 3)
#' fit <- fit_mfrm(ratings, "Person", c("Rater", "Criterion"), "Score")
#' find_causes(fit, iterations = 199)
#' @export
find_causes.mfrm_fit <- function(x, by = NULL, alpha = 0.05, iterations = 1000,
                                 facet = "Rater",
                                 cores = getOption("mc.cores", 1),
                                 future = FALSE, seed = NULL, ...) {
  diagnose_ratings(
    x, by, alpha, if (!missing(iterations)) iterations, facet, cores, future,
    seed, ...
  )$causes
}

diagnose_ratings <- function(x, by, alpha = 0.05, iterations = NULL,
                             facet = "Rater", cores = getOption("mc.cores", 1),
                             future = FALSE, seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_own_mfrm(x, "to find causes")
  check_proportion(alpha)
  plan <- rater_plan(x, check_facet(facet, mfrm_facets(x)), by, alpha)
  iterations <- rating_iterations(x, iterations %||% 1000, is.null(iterations))
  search <- search_raters(plan, alpha, iterations, execution(cores, future))
  weigh_raters(x, plan, rater_causes(plan, search, alpha, iterations))
}

# A rater's fault is grave for the persons whom they rate, however few those
# are. So its severity goes by its size, and the impact is reported beside it.
weigh_raters <- function(fit, plan, causes) {
  info <- result_info(causes)
  if (info$status == "untested") {
    return(list(causes = causes))
  }
  impact <- or_unknown(
    tryCatch(
      ratings_impact(fit, plan, causes),
      irtcheck_size_error = function(error) c(error$message, error$body)
    ),
    "No model of the faulty raters could be fitted."
  )
  if (is.character(impact)) {
    info$method_note <- paste(collapse = " ", c(
      "What the faults do to the persons' measures is not known.", impact
    ))
    return(list(causes = structure(causes, info = info)))
  }
  use <- choose_use(impact, info[["unrelated"]])
  info <- c(info, verdict_info(impact, use, "the persons' measures"))
  list(causes = structure(causes, info = info), use = use, impact = impact)
}

# How far each size is towards "major", which it is from 1.
rater_gravity <- function(kind, size) {
  ratio <- of_kinds(kind, function(x) isTRUE(x$rater$ratio), NA)
  distance <- function(x) abs(replace(x, ratio, log(x[ratio])))
  distance(size) / distance(of_kinds(kind, function(x) x$rater$limit, 1))
}

rater_causes <- function(plan, search, alpha, iterations) {
  found <- search$found
  found$kind <- ifelse(
    found$test == "spread", ifelse(found$z < 0, "central", "extreme"),
    found$test
  )
  found$with <- bias_labels(plan, found)
  causes <- lapply(group_rater_faults(found), rater_cause, found, plan)
  table <- do.call(rbind, c(list(no_causes()), causes))
  table <- table[order(-rater_gravity(table$kind, table$size)), ]
  table <- rbind(reversed_raters(plan), table)
  tested <- !all(is.na(found$p)) && 1 / (search$n_usable + 1) <= alpha
  pairs <- found[found$test == "dependent", ]
  new_causes(
    table,
    model = "the many-facet Rasch model", unit = plan$facet,
    items = plan$labels, core = setdiff(plan$labels, unlist(table$members)),
    status = c("untested", "partial", "settled")[
      1L + tested + (tested && search$settled)
    ],
    unrelated = ratings_unrelated(plan$fit), cautions = plan$fit$ratings$doubts,
    notes = rater_search_notes(search, tested, iterations),
    pairs = list(
      item_1 = plan$labels[pairs$rater], item_2 = plan$labels[pairs$other],
      excess = pairs$first_size
    )
  )
}

rater_search_notes <- function(search, tested, iterations) {
  if (search$n_usable == 0L) {
    "No rater could be tested: there are too few ratings per person or rater."
  } else if (!tested) {
    sprintf("With %d replicates nothing can be significant.", iterations)
  } else if (!search$settled) {
    "The rest could not be shown to fit once these were allowed for."
  }
}

# The rows of each cause. A rater's biases within one facet are one, and so is a
# halo that most raters have.
group_rater_faults <- function(found) {
  rows <- which(found$flagged)
  key <- ifelse(
    found$test == "bias", paste(found$rater, found$by), seq_len(nrow(found))
  )
  for (kind in Filter(may_be_common, unique(found$kind[rows]))) {
    own <- found$kind == kind & !is.na(found$z)
    if (sum(found$flagged[own]) > max(sum(own) / 2, 1)) key[own] <- kind
  }
  rows <- rows[order(-rater_gravity(found$kind[rows], found$size[rows]))]
  unname(split(rows, factor(key[rows], unique(key[rows]))))
}

may_be_common <- function(kind) {
  isTRUE(cause_kind(kind)$rater$common)
}

# The raters of some `faults` of one kind.
faulty_raters <- function(faults) {
  pair <- isTRUE(cause_kind(faults$kind[1L])$rater$pair)
  c(faults$rater, if (pair) faults$other)
}

rater_cause <- function(rows, found, plan) {
  faults <- found[rows, ]
  kind <- faults$kind[1L]
  common <- may_be_common(kind) && length(rows) > 1L
  size <- if (common) stats::median(faults$size) else faults$size[1L]
  major <- rater_gravity(kind, size) >= 1
  rival <- if (!common) utils::head(stats::na.omit(faults$rival), 1L)
  words <- cause_kind(kind)$rater$words(faults, plan)
  text <- c(words$text, rival_rater_words(found[rival, ], plan))
  small <- if (!major) "As it is small, you may also leave it."
  remedy <- c(words$remedy, small)
  raters <- faulty_raters(faults)
  tibble::tibble(
    kind = kind, members = list(plan$labels[sort(unique(raters))]),
    covariate = faults$by[1L], size = size,
    severity = if (major) "major" else "minor", p = min(faults$p),
    text = paste(text, collapse = " "), remedy = paste(remedy, collapse = " ")
  )
}

# `rival` has one row, or none.
rival_rater_words <- function(rival, plan) {
  if (nrow(rival) > 0L) {
    sentence(
      "The ratings fit about as well if instead",
      sub("^Rater", "rater", name_raters(plan, faulty_raters(rival))),
      cause_kind(rival$kind)$rater$rival(rival, plan)
    )
  }
}

# "Rater R03", or "Raters R03 and R07".
name_raters <- function(plan, raters) {
  labels <- plan$labels[raters]
  if (grepl("rater", plan$facet, ignore.case = TRUE)) {
    paste(if (length(labels) > 1L) "Raters" else "Rater", in_words(labels))
  } else {
    in_words(paste(capitalise(plan$facet), labels))
  }
}

own_steps_remedy <- paste(
  "To allow for it, fit `model = \"PCM\"` with the raters as `step_facet`"
)

ratings_unrelated <- function(fit) {
  ratings <- fit$ratings
  # What the levels' severities make of a person's ratings is no agreement.
  cell <- combine_codes(ratings$level)
  rows <- list(
    score = ratings$score - group_means(ratings$score, cell),
    person = ratings$person, item = rep(1L, length(cell)),
    persons = ratings$persons, items = "all"
  )
  if (mean(tabulate(cell)) >= 10) note_unrelated(rows, "ratings of a person")
}
