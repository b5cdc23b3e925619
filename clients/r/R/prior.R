nm_prior <- function(...) {
  arguments <- stock_arguments(list(...), several = c("estimator", "weight"))
  # The server would take a fish's weight for the pooling weight of the recommended estimator.
  if (!is.null(arguments[["weight"]]) && is.null(arguments[["estimator"]])) {
    fail("`weight` weighs the estimators named in `estimator`. Body weight is weight_g.", "weight")
  }
  reply <- api_get("/priors", arguments, expect = "stock_synthesis")
  warnings <- warnings_of(reply)
  raise_warnings(warnings)
  prior <- reply[c("median", "mean", "log_mean", "log_sd", "cv", "low", "high", "stock_synthesis")]
  prior$members <- rows_to_frame(
    reply$members, c(estimator = "text", of_kind("number", "m", "log_sd", "weight"))
  )
  prior$warnings <- unname(warnings)
  structure(prior, class = "natmort_prior")
}

print.natmort_prior <- function(x, digits = 3, ...) {
  cat("Lognormal prior for M (per year), from ", toString(x$members$estimator), "\n\n", sep = "")
  shown <- unlist(x[c("median", "mean", "log_mean", "log_sd", "low", "high")])
  names(shown)[5:6] <- c("2.5 %", "97.5 %")
  print(shown, digits = digits)
  cat("\nStock Synthesis:\n", x$stock_synthesis, "\n", sep = "")
  print_section("Warnings", x$warnings)
  invisible(x)
}
