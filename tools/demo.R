# 316 persons said whether they would want to, or would really, curse, scold or
# shout in four situations (lme4::VerbAgg). Items about one situation are known
# to be locally dependent.
library(irtcheck)
source("tools/stan-setup.R")

message("Fitting a Rasch model with brms. Compiling it takes about a minute.")
fit <- brms::brm(
  r2 ~ 1 + (1 | item) + (1 | id),
  data = lme4::VerbAgg, family = brms::bernoulli(),
  chains = 2, iter = 1500, warmup = 500, cores = 2, seed = 1, refresh = 0
)

set.seed(1)
items <- levels(lme4::VerbAgg$item)
check <- check_irt(fit, partition = ifelse(grepl("Do", items), "do", "want"))
print(check$q3)
cat("\n")
print(check)

dir.create("demo-output", showWarnings = FALSE)
ggplot2::ggsave("demo-output/q3.png", plot(check$q3), width = 8, height = 7)
report <- irt_report(check, "demo-output/report.html", overwrite = TRUE)
cat("\nThe plot is demo-output/q3.png, and the report is", report, "\n")
