at_age <- function(...) nm_m_at_age(linf_cm = 100, k = 0.2, t0 = -0.5, max_age = 5, ...)

test_that("M at age follows Charnov et al. along the growth curve", {
  skip_without_server()
  curve <- quietly(at_age(estimator = "charnov2013", mid_year = TRUE))
  length_cm <- 100 * (1 - exp(-0.2 * (0:5 + 0.5 + 0.5)))
  m <- 0.2 * (length_cm / 100)^-1.5
  expect_equal(curve$age, 0:5)
  expect_equal(curve$length_cm, length_cm)
  expect_equal(curve$m, m)
  expect_equal(curve$survivorship, exp(-cumsum(c(0, m[-6]))))
  rows <- attr(curve, "stock_synthesis")[["charnov2013"]]
  expect_equal(tail(scan(text = rows, comment.char = "#", quiet = TRUE), 6), m, tolerance = 1e-4)
})

test_that("skipped estimators are explained if named, or if nothing is left", {
  skip_without_server()
  expect_refused(at_age(estimator = "lorenzen1996"), "lorenzen1996 was skipped.*lw_a")
  named <- observed(at_age(estimator = c("charnov2013", "lorenzen1996")))
  expect_match(named$warnings, "lorenzen1996 was skipped", all = FALSE)
  expect_length(grep("was skipped", observed(at_age())$warnings), 0)
})
