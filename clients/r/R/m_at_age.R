nm_m_at_age <- function(...) {
  arguments <- stock_arguments(list(...))
  reply <- api_get("/m-at-age", arguments, expect = "items")
  report_estimators(reply, arguments)
  rows <- lapply(reply$items, function(curve) {
    shared <- curve[c("estimator", "scale", "mean_m")]
    shared$warnings <- joined(new_warnings(c(warnings_of(reply), warnings_of(curve))))
    lapply(curve$points, c, shared)
  })
  curves <- rows_to_frame(reply$items, of_kind("text", "estimator", "stock_synthesis"))
  structure(
    rows_to_frame(unlist(rows, recursive = FALSE), c(
      estimator = "text",
      of_kind("number", "age", "length_cm", "weight_g", "m", "low", "high", "survivorship"),
      of_kind("number", "scale", "mean_m"),
      warnings = "text"
    )),
    stock_synthesis = stats::setNames(curves$stock_synthesis, curves$estimator),
    skipped = skipped_estimators(reply)
  )
}
