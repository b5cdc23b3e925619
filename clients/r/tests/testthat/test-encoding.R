test_that("numbers are written in full, whatever the options", {
  numbers <- c(0.14, 1e5, 1 / 3, 0.1 + 0.2, NA)
  expected <- c("0.14", "100000", "0.33333333333333331", "0.30000000000000004", NA)
  expect_identical(with_odd_options(as_text(numbers)), expected)
  expect_identical(
    with_odd_options(json_text(list(a = list(list(k = 1 / 3)), n = 5000L))),
    "{\"a\":[{\"k\":0.33333333333333331}],\"n\":5000}"
  )
})

test_that("a query is escaped, and read back", {
  latin1 <- iconv("\u00f8 &+", "UTF-8", "latin1")
  query <- query_string(list(a = latin1, b = factor(c("y", "x")), c = TRUE))
  expect_identical(query, "a=%C3%B8%20%26%2B&b=y&b=x&c=true")
  expect_identical(parse_query("a=%C3%B8+%2B&b=y&b=x"), list(a = "\u00f8 +", b = c("y", "x")))
})
