# The bootstrap as Then et al. (2015) describe it: boot() around nls(). Run by bootstrap_vs_r.py.
# Arguments: a CSV file of records, a formula, starting values as JSON, the number of replicates.
arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1])
model <- as.formula(arguments[2])
start <- jsonlite::fromJSON(arguments[3])
replicates <- as.integer(arguments[4])

refit <- function(data, rows) {
  tryCatch(
    coef(nls(model, data = data[rows, ], start = start)),
    error = function(failure) rep(NA_real_, length(start))
  )
}

invisible(loadNamespace("boot"))
set.seed(1)
spent <- system.time(result <- boot::boot(records, refit, R = replicates))
cat(jsonlite::toJSON(auto_unbox = TRUE, digits = NA, list(
  seconds = spent[["user.self"]] + spent[["sys.self"]],
  se = apply(result$t, 2, sd, na.rm = TRUE),
  failed = sum(is.na(result$t[, 1]))
)))
