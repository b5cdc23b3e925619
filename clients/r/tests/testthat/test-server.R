test_that("the address comes from NATMORT_URL, however it ends", {
  expect_identical(with_url("", server_url()), "http://127.0.0.1:8000")
  expect_identical(with_url("localhost:9000/", server_url()), "http://localhost:9000")
  for (ending in c("", "/", "/api/v1", "/api/v1/")) {
    url <- paste0("https://example.org/fish", ending)
    expect_identical(with_url(url, server_url()), "https://example.org/fish")
  }
})

test_that("only this computer counts as loopback", {
  expect_true(all(is_loopback(c("http://127.0.0.1:8000", "http://LOCALHOST/a", "http://[::1]:1"))))
  expect_false(any(is_loopback(c("http://localhost.example.org", "http://example.org/127.0.0.1"))))
})

test_that("an answer from something else is not taken for a result", {
  answer <- function(status, text) {
    read_reply(list(status_code = status, content = charToRaw(text)), "http://there", "items")
  }
  expect_refused(answer(200L, "<html>Sign in</html>"), "http://there is not natmort")
  expect_refused(answer(200L, "{\"ok\": true}"), "not natmort")
  expect_refused(answer(404L, "{\"detail\": \"Not Found\"}"), "not natmort")
  expect_identical(expect_refused(answer(502L, ""))$status, 502L)
})

test_that("a refusal carries its detail, field and status", {
  skip_without_server()
  error <- expect_refused(nm_predict(k = -1))
  expect_identical(error$field, "k")
  expect_identical(error$status, 422L)
  expect_identical(error$detail, conditionMessage(error))
  expect_identical(expect_refused(nm_records(subset = "no_such"))$status, 404L)
})
