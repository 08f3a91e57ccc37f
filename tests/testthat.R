library(testthat)
library(irtcheck)

test_check("irtcheck")
