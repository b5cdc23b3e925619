test_that("a published estimator's error is what R makes it", {
  skip_without_server()
  records <- nm_records(compilation = "gislason2008")
  ranking <- quietly(nm_compare(
    compilation = "gislason2008", models = "k_proportional_log", estimators = "charnov2013",
    repeats = 1
  ))
  errors <- with(records, log(k * (length_cm / linf_cm)^-1.5 / m))
  expect_equal(ranking$rmse_log[ranking$id == "charnov2013"], sqrt(mean(errors^2)))
  expect_identical(ranking$rank, 1:2)
  expect_identical(attr(ranking, "n"), 163L)
})
