nm_predict <- function(stocks, ...) {
  if (missing(stocks)) {
    return(predict_one(stock_arguments(list(...))))
  }
  if (!is.data.frame(stocks)) {
    fail("Give a data frame of stocks, or name each input, as in tmax = 30.", "stocks")
  }
  predict_many(stocks, stock_arguments(list(...), several = c("estimator", "columns")))
}

predict_one <- function(arguments) {
  arguments$estimator <- arguments[["estimator"]] %or% "recommended"
  stock <- api_get("/predictions", arguments, expect = "recommended")
  raise_warnings(stock_warnings(stock))
  predictions_frame(list(stock))
}

# The frame goes as a CSV file, so that the server's one reader decides what each column means.
predict_many <- function(stocks, options) {
  known <- c("columns", "length_unit", "weight_unit", "estimator", "release", "seed")
  refuse_arguments(
    setdiff(names(options), known),
    sprintf("Inputs go in columns of the data frame. The options are %s.", toString(known))
  )
  if (nrow(stocks) == 0) {
    return(predictions_frame(list()))
  }
  if (ncol(stocks) == 0) fail("The data frame has no columns.", "stocks")
  reply <- api_post_csv("/predictions", csv_lines(stocks), form_fields(options), expect = "stocks")
  raise_notes(as.character(unlist(reply$notes)))
  results <- in_input_order(reply$stocks, nrow(stocks))
  frame <- predictions_frame(results)
  report_stocks(lapply(results, stock_warnings), frame$error)
  with_row_names_of(frame, stocks)
}

form_fields <- function(options) {
  options$estimator <- options[["estimator"]] %or% "recommended"
  fields <- lapply(options, function(value) paste(as_text(value), collapse = ","))
  if (!is.null(options[["columns"]])) fields$columns <- column_mapping(options$columns)
  c(fields, decimal = "point", delimiter = "comma", encoding = "utf-8")
}

column_mapping <- function(columns) {
  headers <- names(columns)
  if (is.null(headers) || anyNA(headers) || !all(nzchar(headers)) || anyDuplicated(headers)) {
    fail("Name each header once, as in columns = c(Oldest = \"tmax\").", "columns")
  }
  json_text(stats::setNames(as.list(as_text(columns)), as_utf8(headers)))
}

# Only notes that are known to be routine are messages, so that a new kind is a warning.
raise_notes <- function(notes) {
  routine <- grepl("^Columns not used: |^Read .* as [a-z0-9_]+(\\.$|, )", notes)
  has_row <- grepl("\\brows? [0-9]", notes)
  notes[has_row] <- paste(notes[has_row], "(This counts the column names as row 1.)")
  for (note in notes[routine]) inform(note)
  for (note in notes[!routine]) warn(note)
}

# The reader skips what looks like units, a comment or a total, so results are placed by their row.
in_input_order <- function(stocks, n) {
  skipped <- "The row was not read as a stock: it looks like a header, units, a note or a total."
  results <- rep(list(list(error = list(message = skipped))), n)
  rows <- vapply(stocks, function(stock) stock$row, 1L) - 1L
  if (anyDuplicated(rows) || !all(rows %in% seq_len(n))) {
    fail("The server's results do not line up with the rows of the data frame.")
  }
  results[rows] <- stocks
  results
}

stock_warnings <- function(stock) {
  new_warnings(c(warnings_of(stock), warnings_of(stock[["recommended"]])))
}

lowest_name <- function(taxonomy) {
  ranks <- intersect(c("species", "genus", "family", "order", "class"), names(taxonomy))
  if (length(ranks)) taxonomy[[ranks[[1]]]]
}

predictions_frame <- function(stocks) {
  rows <- lapply(stocks, function(stock) {
    best <- stock[["recommended"]]
    c(best[c("m", "low", "high", "log_sd")], list(
      recommended = best$estimator,
      warnings = joined(stock_warnings(stock)),
      error = stock[["error"]]$message,
      taxon = stock[["taxon"]] %or% lowest_name(stock[["taxonomy"]])
    ))
  })
  frame <- rows_to_frame(rows, c(
    recommended = "text",
    of_kind("number", "m", "low", "high", "log_sd"),
    of_kind("text", "warnings", "error", "taxon")
  ))
  with_estimator_columns(frame, stocks)
}

# Four columns for each estimator that was asked for, named as in the server's own CSV.
with_estimator_columns <- function(frame, stocks) {
  outcomes <- lapply(stocks, function(stock) {
    skipped <- lapply(stock$skipped, function(each) c(each, list(warnings = each$reason)))
    all <- c(stock$items, skipped)
    stats::setNames(as.list(all), vapply(all, function(each) each$estimator, ""))
  })
  ids <- unique(unlist(lapply(outcomes, names)))
  kinds <- c(of_kind("number", "m", "low", "high"), warnings = "text")
  for (id in ids) {
    columns <- paste0(id, c("", "_low", "_high", "_notes"))
    frame[columns] <- rows_to_frame(lapply(outcomes, `[[`, id), kinds)
  }
  if (length(ids)) {
    inform(paste0(
      "`m` is always the recommended estimate. Those that you asked for are in the columns ",
      listed(ids), ", with their warnings under `_notes`."
    ))
  }
  frame
}
