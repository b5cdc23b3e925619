test_that("each estimator has a row, and one is recommended", {
  skip_without_server()
  estimates <- quietly(nm_estimates(tmax = 30, k = 0.14, linf_cm = 131))
  expect_equal(estimates$m[estimates$estimator == "then2015_growth"], m_from_growth(0.14, 131))
  expect_equal(estimates$m[estimates$recommended], m_from_tmax(30))
  expect_equal(nm_estimates(tmax = 30, estimator = "recommended")$m, m_from_tmax(30))
})

test_that("a named estimator that is skipped is explained", {
  skip_without_server()
  seen <- observed(nm_estimates(tmax = 30, estimator = "hamel_cope2022_tmax,then2015_growth"))
  expect_match(seen$warnings, "then2015_growth was skipped.*linf_cm")
  expect_identical(attr(seen$value, "skipped")$estimator, "then2015_growth")
})
