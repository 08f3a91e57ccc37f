# How a suggested model shows, and the comparison of two checks.

#' @export
print.irtcheck_suggestion <- function(x, ...) {
  said <- describe_suggestion(x)
  print_notes(said$opening)
  if (any(x$causes$modelled)) writeLines(c("", x$code, ""))
  print_notes(said$closing)
  invisible(x)
}

#' @export
knit_print.irtcheck_suggestion <- function(x, ...) {
  said <- describe_suggestion(x)
  as_markdown(markdown_blocks(rows = Inf, level = 2L, blocks(
    text_block(said$opening), if (any(x$causes$modelled)) code_block(x$code),
    lapply(said$closing, text_block)
  )))
}

describe_suggestion <- function(x) {
  causes <- x$causes
  left <- causes[!causes$modelled, ]
  passed_on <- names(Filter(length, x[c("stanvars", "data2")]))
  list(
    opening = if (any(causes$modelled)) {
      sprintf(
        "Your model with a term for %s %s, where fit is the one that you have:",
        if (sum(causes$modelled) == 1L) "cause" else "causes",
        in_words(causes$cause[causes$modelled])
      )
    } else if (nrow(causes) == 0L) {
      "There is no cause to model, so the model stays as it is."
    } else {
      "None of these causes has a term, so the model stays as it is."
    },
    closing = c(
      sprintf(
        "Cause %d (%s) is left out, as %s.", left$cause, label_causes(left),
        left$why_not
      ),
      if (any(causes$modelled)) {
        sprintf(
          "If this result is s, then brm(s$formula, s$data, prior = s$prior%s)
           fits it. Check that fit, and compare_checks() says what changed.",
          paste0(sprintf(", %1$s = s$%1$s", passed_on), collapse = "")
        )
      }
    )
  )
}

# As in "dependent: a, b". Many items are cut short, or go by what they are
# known as.
label_causes <- function(causes, most = 4L) {
  info <- result_info(causes)
  members <- strsplit(causes$items, ", ", fixed = TRUE)
  items <- vapply(members, list_labels, "", most)
  known_as <- c(
    info$before$known_as, info$after$known_as, character()
  )[causes$items]
  named <- sprintf("%s (%s)", known_as, count_of(lengths(members), "item"))
  items <- replace(
    ifelse(is.na(known_as), items, named), is.na(causes$items), NA
  )
  part <- c(hurdle = "presence", pcm = "severity")[causes[["part"]] %||% ""]
  known <- function(template, x) ifelse(is.na(x), "", sprintf(template, x))
  paste0(
    causes$kind, known(" by %s", causes[["covariate"]] %||% NA),
    known(" in %s", part), known(": %s", items)
  )[seq_len(nrow(causes))]
}

# ------------------------------------------------------------------------------

cause_statuses <- c("resolved", "smaller", "persists", "new")
comparison_columns <- c("kind", "items", "size_before", "size_after", "status")

#' @export
print.irtcheck_comparison <- function(x, ...) {
  if (!has_columns(x, comparison_columns) || is_bound(x)) {
    return(NextMethod())
  }
  print_notes(result_notes(x))
  for (status in intersect(cause_statuses, x$status)) {
    print_notes(c("", paste0(capitalise(status), ":")))
    own <- x[x$status == status, ]
    print_listed(sprintf("- %s%s", label_causes(own, 8L), size_change(own)), 2L)
  }
  invisible(x)
}

size_change <- function(rows) {
  sizes <- lapply(rows[c("size_before", "size_after")], format_fixed, 2L)
  text <- ifelse(
    is.na(rows$size_after), sizes$size_before,
    ifelse(
      is.na(rows$size_before), sizes$size_after,
      paste0(sizes$size_before, ", now ", sizes$size_after)
    )
  )
  opening <- ifelse(is.na(rows$size_before), "size", "size was")
  ifelse(text == "NA", "", sprintf(" (%s %s)", opening, text))
}

#' @export
result_notes.irtcheck_comparison <- function(x) {
  if (!has_columns(x, "status") || !has_all_rows(x)) {
    return(NULL)
  }
  n <- table(factor(x$status, cause_statuses))
  earlier <- n[1:3][n[1:3] > 0L]
  verbs <- rbind(
    resolved = c("is resolved", "are resolved"),
    smaller = c("is smaller", "are smaller"),
    persists = c("persists", "persist")
  )
  said <- verbs[
    cbind(match(names(earlier), rownames(verbs)), 1L + (earlier > 1L))
  ]
  paste(c(
    if (length(earlier) == 0L) {
      "The first check has no cause."
    } else {
      sprintf(
        "Of %s in the first check, %s.", count_of(sum(earlier), "cause"),
        in_words(paste(earlier, said))
      )
    },
    if (sum(n[-1L]) == 0L) {
      result_info(x)$after$notes %||% "The second has none."
    } else if (n[["new"]] > 0L) {
      sprintf("The second has %s.", count_of(n[["new"]], "new one"))
    }
  ), collapse = " ")
}

#' @export
knit_print.irtcheck_comparison <- function(x, rows = Inf, ...) {
  table <- report_columns(x, names(x))
  as_markdown(
    escape_markdown(result_notes(x)),
    if (nrow(x) > 0L) markdown_table(table, rows, table_headings(names(table)))
  )
}

#' @export
autoplot.irtcheck_comparison <- function(object, ...) {
  check_columns(object, comparison_columns, "object")
  if (nrow(object) == 0L) abort_irt("Neither check has a cause to plot.")
  labels <- make.unique(shorten_labels(label_causes(object, 3L), 52L), " ")
  rows <- data.frame(
    cause = factor(labels, rev(labels)),
    status = factor(object$status, cause_statuses),
    check = factor(
      rep(c("Before", "After"), each = nrow(object)), c("Before", "After")
    ),
    size = departure(object$kind, c(object$size_before, object$size_after))
  )
  absent <- rows$status == ifelse(rows$check == "Before", "new", "resolved")
  rows$size[absent] <- 0
  largest <- pmax(
    rows$size[rows$check == "Before"], rows$size[rows$check == "After"], 1e-9,
    na.rm = TRUE
  )
  rows$share <- replace(rows$size / largest, is.na(rows$size), 0)
  rows$label <- paste0("  ", ifelse(
    absent, "not found",
    format_fixed(c(object$size_before, object$size_after), 2L, "no size")
  ))
  dodge <- ggplot2::position_dodge2(0.8, reverse = TRUE)
  ggplot2::ggplot(
    rows, ggplot2::aes(.data$share, .data$cause, group = .data$check)
  ) +
    ggplot2::geom_col(
      ggplot2::aes(
        fill = .data$check
      ),
      position = dodge, width = 0.8
    ) +
    ggplot2::geom_text(
      ggplot2::aes(
        label = .data$label
      ),
      position = dodge, hjust = 0, size = 2.8
    ) +
    ggplot2::facet_grid(status ~ ., scales = "free_y", space = "free_y") +
    ggplot2::scale_fill_manual(
      NULL, values = unname(irt_colours[c("replicated", "observed")])
    ) +
    ggplot2::scale_x_continuous(NULL, NULL, limits = c(0, 1.25)) +
    ggplot2::labs(
      title = "Causes of misfit, before and after", y = NULL,
      caption = "Numbers are sizes, each in its kind's own unit. Bars show how
far they are from no fault, and compare only within a cause."
    ) +
    theme_by_row(nrow(object)) +
    ggplot2::theme(
      strip.text.y = ggplot2::element_text(angle = 0, face = "bold", hjust = 0),
      panel.grid.major.y = ggplot2::element_blank()
    )
}
