test_that("Gislason's 163 records come back, on one page or many", {
  skip_without_server()
  records <- nm_records(compilation = "gislason2008", sort = "-m")
  expect_identical(nrow(records), 163L)
  expect_false(is.unsorted(rev(records$m)))
  pages <- api_get_all("/records", list(compilation = "gislason2008", sort = "-m", limit = 50))
  expect_identical(vapply(pages$items, function(record) record$id, 1L), records$id)
})

test_that("filters agree with R's own", {
  skip_without_server()
  all <- nm_records()
  families <- c("Gadidae", "Clupeidae")
  expected <- all$id[which(all$family %in% families & all$k >= 0.3)]
  expect_gt(length(expected), 0)
  expect_identical(with_odd_options(nm_records(family = families, k__gte = 0.3))$id, expected)
})

test_that("columns keep their types when nothing matches, and the server's warning is raised", {
  skip_without_server()
  none <- observed(nm_records(family = "Nosuchidae"))
  expect_match(none$warnings, "Nosuchidae")
  expect_identical(nrow(none$value), 0L)
  types <- vapply(none$value, typeof, "")
  expect_identical(vapply(nm_records(), typeof, ""), types)
  expect_identical(unname(types[c("id", "gsi", "flags")]), c("integer", "double", "character"))
})

test_that("accents survive both ways", {
  skip_without_server()
  source <- "Gj\u00f8s\u00e6ter (1973)"
  expect_identical(unique(nm_records(source = source)$source), source)
})
