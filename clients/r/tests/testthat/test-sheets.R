test_that("the reading and the kept columns come with the result", {
  skip_without_server()
  stocks <- data.frame(region = c("n", "s"), Amax = c(20, 30), m = 1, row.names = c("a", "b"))
  result <- quietly(nm_predict(stocks, keep = c("region", "m")))
  expect_identical(names(result)[1:3], c("region", "m (input)", "recommended"))
  expect_identical(row.names(result), c("a", "b"))
  expect_identical(result$region, c("n", "s"))
  expect_identical(attr(result, "reading")$field, c(NA, "tmax", NA))
})

test_that("a long frame gives a row for each stock", {
  skip_without_server()
  long <- data.frame(stock = c("a", "a", "b"), parameter = c("tmax", "K", "tmax"), value = c(20, 0.2, 30))
  result <- quietly(nm_predict(long))
  expect_identical(result$name, c("a", "b"))
  expect_equal(result$m, m_from_tmax(c(20, 30)))
})

test_that("age data are grouped, and pooled only when asked", {
  skip_without_server()
  ages <- data.frame(lake = rep(c("n", "s"), each = 3), age = 2:4, count = c(400, 200, 100, 900, 300, 100))
  expect_refused(nm_direct("regression", ages, full_age = 2), "lake")
  result <- quietly(nm_direct("regression", ages, full_age = 2, by = "lake"))
  expect_identical(result$lake, c("n", "s"))
  expect_equal(result$estimate, log(c(2, 3)))
  oldest <- quietly(nm_tmax(ages, pool = TRUE))
  expect_equal(c(oldest$tmax, oldest$n), c(4, 2000))
})
