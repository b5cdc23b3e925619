library(testthat)
library(natmort)

test_check("natmort")
