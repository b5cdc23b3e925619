nm_estimates <- function(...) {
  arguments <- stock_arguments(list(...))
  reply <- api_get("/predictions", arguments, expect = "recommended")
  best <- reply$recommended
  if (identical(named_ids(arguments[["estimator"]]), "recommended") && !is.null(best)) {
    # That set is empty on the server, which gives the recommendation apart from the items.
    arguments$estimator <- best$estimator
    return(do.call(nm_estimates, arguments))
  }
  report_estimators(reply, arguments)
  items <- lapply(reply$items, function(item) {
    c(item, recommended = identical(item$estimator, best$estimator))
  })
  estimates <- rows_to_frame(items, c(
    estimator = "text",
    recommended = "flag",
    of_kind("number", "m", "low", "high", "log_sd"),
    of_kind("text", "interval_basis", "family", "quantity"),
    of_kind("number", "annual_mortality", "survival_to_tmax"),
    of_kind("text", "based_on", "derived", "warnings")
  ))
  structure(estimates, skipped = skipped_estimators(reply))
}

# For a reply with an item for each estimator.
report_estimators <- function(reply, arguments) {
  skipped <- skipped_estimators(reply)
  general <- warnings_of(reply)
  raise_warnings(general)
  report_skipped(
    skipped$estimator, skipped$reason, arguments[["estimator"]], length(reply$items) > 0
  )
  raise_warnings_of_each(
    lapply(reply$items, function(item) new_warnings(warnings_of(item), general)),
    vapply(reply$items, function(item) item$estimator, ""),
    "estimator"
  )
}
