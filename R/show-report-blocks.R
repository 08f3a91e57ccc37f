# A report is a list of blocks, which show-report-html.R writes as a page and
# show-report-markdown.R into the user's own document. Their text is plain, and
# is escaped there.

new_block <- function(type, ...) {
  structure(list(type = type, ...), class = "irtcheck_block")
}

# One flat list, from blocks, lists of them and NULLs.
blocks <- function(...) {
  parts <- lapply(list(...), function(part) {
    if (inherits(part, "irtcheck_block")) list(part) else unname(part)
  })
  c(list(), unlist(parts, recursive = FALSE))
}

# A `folded` section shows only its heading and `status` until it is opened.
section_block <- function(heading, ..., id = NULL, folded = FALSE,
                          status = NULL) {
  new_block(
    "section",
    heading = heading, content = blocks(...), id = id, folded = folded,
    status = status
  )
}

# One paragraph, whose `lead` is bold. `role` is its class in the style sheet.
text_block <- function(..., lead = NULL, role = NULL) {
  text <- gsub("\\s+", " ", paste(c(...), collapse = " "))
  if (nzchar(text)) new_block("text", text = text, lead = lead, role = role)
}

list_block <- function(entries) {
  if (length(entries) > 0L) new_block("list", entries = entries)
}

code_block <- function(lines) {
  if (length(lines) > 0L) new_block("code", lines = lines)
}

# The widest plot, in inches, that can still be read when a phone shrinks it.
narrow_width <- 5.6

# The plot's caption becomes text, which can wrap.
figure_block <- function(plot, alt, width = narrow_width, height = 4) {
  caption <- gsub("\\s+", " ", paste(plot$labels$caption, collapse = " "))
  new_block(
    "figure",
    plot = plot + ggplot2::labs(caption = NULL), alt = gsub("\\s+", " ", alt),
    caption = trimws(caption), width = width, height = height
  )
}

# `source` is the R code for all of the table. One that is `ranked` has its
# worst rows first, so that the rest can be left out where there is no room.
table_block <- function(table, caption, source, ranked = FALSE) {
  if (NROW(table) > 0L) {
    new_block(
      "table",
      table = tibble::as_tibble(table), caption = caption, source = source,
      ranked = ranked
    )
  }
}

# The height of a plot with a row for each of `n` items.
rows_height <- function(n, base = 1.6, each = 0.2) {
  min(base + n * each, 11)
}

draw_figure <- function(figure, file) {
  previous <- grDevices::dev.cur()
  arguments <- list(file, figure$width, figure$height, "in", res = 168)
  if (capabilities("cairo") && !capabilities("aqua")) arguments$type <- "cairo"
  do.call(grDevices::png, arguments)
  on.exit({
    grDevices::dev.off()
    if (previous > 1L) grDevices::dev.set(previous)
  })
  keeping_random_state(print(figure$plot))
  file
}

column_headings <- c(
  item_1 = "First", item_2 = "Second", q3_obs = "Q3", q3_rep = "Q3 expected",
  q3_diff = "Excess", p_adj = "Adjusted p", infit_rep = "Infit expected",
  gamma_rep = "Gamma expected", rmsd = "RMSD", p_shape = "Shape p",
  rmsd_corrected = "Corrected RMSD",
  p_slope = "Slope p", se = "SE", n = "n", p = "p", lz = "lz", lzstar = "lz*",
  ppp = "ppp", n_items = "Items", theta = "Ability",
  mean_theta = "Mean ability", label = "Code", ordered = "In order",
  lower = "2.5%", upper = "97.5%", critical = "5% critical"
)

# As a reader would name the columns.
table_headings <- function(names) {
  plain <- capitalise(gsub("_", " ", names))
  known <- names %in% names(column_headings)
  replace(plain, known, column_headings[names[known]])
}

note_cut <- function(block, n_shown) {
  if (n_shown < nrow(block$table)) {
    sprintf(
      "The first %s of %s rows. All are in %s.", big_number(n_shown),
      big_number(nrow(block$table)), block$source
    )
  }
}

is_rating_check <- function(check) {
  inherits(check$q3, "mfrm_q3")
}
