test_that("progress is shown, but not in a knitted document", {
  withr::local_options(cli.progress_show_after = 0)
  slowly <- function() {
    # cli draws a bar only when its timer has ticked.
    pause <- function(chunk) Sys.sleep(0.3)
    prepare <- function(chunk) list(chunk = chunk)
    invisible(run_chunks(1:3, prepare, pause, execution(), "Waiting"))
  }
  skip_if(!any(grepl("Waiting", capture_messages(slowly()))), "cli's timer")
  document <- knitr::knit(
    text = c("```{r}", "slowly()", "```"), quiet = TRUE, envir = environment()
  )
  expect_false(grepl("Waiting", document))
})
