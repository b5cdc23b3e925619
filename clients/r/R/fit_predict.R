# Predicting M for the user's stocks from a fit.

predict.natmort_fit <- function(object, newdata, level = object$level, ...) {
  refuse_dots(...)
  level <- checked_level(level)
  if (missing(newdata) || !is.data.frame(newdata)) {
    fail("Give a data frame of stocks. For the fit's own records, use fitted().", "newdata")
  }
  kinds <- field_kinds()
  inputs <- fit_inputs(object, kinds)
  columns <- input_columns(newdata, inputs, kinds)
  stocks <- lapply(seq_len(nrow(newdata)), function(row) {
    Filter(Negate(is.na), lapply(columns, `[[`, row))
  })
  errors <- vapply(stocks, stock_fault, "", inputs)
  results <- predict_past_faults(object, stocks, errors, level)
  frame <- rows_to_frame(
    results, c(of_kind("number", "m", "low", "high"), of_kind("text", "warnings", "error"))
  )
  report_stocks(lapply(results, warnings_of), frame$error)
  with_row_names_of(frame, newdata)
}

# The catalogue gives a model's inputs only under its default options, so the fit's curves are used.
fit_inputs <- function(fit, kinds) {
  is_this_model <- function(model) model$id == fit$model
  model <- Find(is_this_model, api_get("/models", expect = "items")$items)
  optional <- as.character(model$optional)
  # Naming `traits` makes those required and the others unused.
  if (length(fit$options[["traits"]])) optional <- optional[kinds[optional] == "text"]
  held <- unlist(lapply(fit$curves, function(curve) names(curve$held)))
  list(required = setdiff(c(names(fit$curves), held), optional), optional = optional)
}

# This route of the server reads no headers, so a column must have its input's own name.
input_columns <- function(newdata, inputs, kinds) {
  headers <- names(newdata)
  fields <- tolower(headers)
  is_used <- fields %in% unlist(inputs)
  for (name in setdiff(inputs$required, fields)) {
    fail(field = name, sprintf(
      "newdata has no column `%s`. This fit needs %s, by those names and in those units.",
      name, toString(inputs$required)
    ))
  }
  for (name in fields[is_used & duplicated(fields)]) {
    fail(sprintf("newdata has more than one column for %s.", name), name)
  }
  report_unused(headers[!is_used], inputs, kinds)
  columns <- Map(input_values, as.list(newdata)[is_used], headers[is_used], kinds[fields[is_used]])
  stats::setNames(columns, fields[is_used])
}

# A column that is not a known field may be an input under another name, or an input's unit.
report_unused <- function(headers, inputs, kinds) {
  headers <- headers[!tolower(headers) %in% c("name", "stock", "id")]
  is_field <- tolower(headers) %in% names(kinds)
  text <- function(unused) {
    sprintf("Columns not used: %s. This fit reads %s.", toString(unused), toString(unlist(inputs)))
  }
  if (any(is_field)) inform(text(headers[is_field]))
  if (!all(is_field)) warn(text(headers[!is_field]))
}

input_values <- function(column, header, kind) {
  column <- plain_column(column, header)
  if (kind == "text") {
    text <- trimws(as_text(column))
    return(replace(text, text %in% "", NA))
  }
  if (!is.numeric(column) && !all(is.na(column))) {
    fail(sprintf("The column `%s` must hold numbers, not %s.", header, class(column)[1]), header)
  }
  as.double(column)
}

stock_fault <- function(stock, inputs) {
  lacking <- setdiff(inputs$required, names(stock))
  infinite <- names(Filter(is.infinite, stock))
  if (length(lacking)) {
    sprintf("The stock lacks %s.", toString(lacking))
  } else if (length(infinite)) {
    sprintf("%s must be finite.", toString(infinite))
  } else if (length(stock) == 0) {
    sprintf("Give at least one of %s.", toString(inputs$optional))
  } else {
    NA_character_
  }
}

# The server refuses a whole request for one bad stock, so those that it names are set aside.
predict_past_faults <- function(fit, stocks, errors, level) {
  results <- vector("list", length(stocks))
  while (length(rows <- which(is.na(errors)))) {
    reply <- tryCatch(refit(fit, level, stocks = stocks[rows]), natmort_error = identity)
    if (!inherits(reply, "natmort_error")) {
      results[rows] <- reply$predictions
      break
    }
    refused <- refused_stocks(reply)
    errors[rows[refused$position]] <- refused$message
  }
  results[!is.na(errors)] <- lapply(errors[!is.na(errors)], function(text) list(error = text))
  results
}

refused_stocks <- function(error) {
  causes <- error$errors
  if (nrow(causes) == 0) causes <- list(message = error$detail, field = error$field)
  about_a_stock <- "^predict\\.([0-9]+).*"
  if (!all(grepl(about_a_stock, causes$field))) stop(error)
  list(
    position = as.integer(sub(about_a_stock, "\\1", causes$field)) + 1L,
    # The server numbers the stocks that it was sent, which are not all the rows.
    message = sub("^Stock [0-9]+: ", "", causes$message)
  )
}
