test_that("the prior is Hamel & Cope's", {
  skip_without_server()
  prior <- nm_prior(tmax = 20)
  expect_equal(c(prior$median, prior$log_sd), c(0.27, 0.31))
  line <- scan(text = prior$stock_synthesis, quiet = TRUE)
  expect_equal(line[3:6], c(0.27, log(0.27), 0.31, 3), tolerance = 1e-5)
  expect_output(print(prior), prior$stock_synthesis, fixed = TRUE)
})

test_that("weights go with their estimators", {
  skip_without_server()
  estimator <- c("hamel_cope2022_tmax", "hamel_cope2022_k")
  prior <- quietly(nm_prior(tmax = 20, k = 0.2, estimator = estimator, weight = c(3, 1)))
  expect_equal(prior$median, 0.27^0.75 * (1.55 * 0.2)^0.25)
})
