# A fit as a picture.

plot.natmort_fit <- function(x, input = names(x$curves), ...) {
  if (!is.character(input) || !all(input %in% names(x$curves))) {
    fail(sprintf("This fit can be plotted against: %s.", toString(names(x$curves))), "input")
  }
  if (length(input) > 1) {
    before <- graphics::par(mfrow = c(ceiling(length(input) / 2), 2))
    on.exit(graphics::par(before))
  }
  for (name in input) plot_curve(x, name, list(...))
  if (length(input) == 0) plot_against_fitted(x, list(...))
  invisible(x)
}

plot_curve <- function(fit, input, settings) {
  curve <- fit$curves[[input]]$points
  held <- fit$curves[[input]]$held
  x <- fit$records[[input]]
  open_panel(settings, list(
    x = range(x, curve$x, na.rm = TRUE),
    y = range(fit$records$observed, curve$low, curve$high),
    log = if (input == "temperature_c" || any(x <= 0, na.rm = TRUE)) "y" else "xy",
    xlab = input, ylab = "M (per year)", main = fit$model
  ))
  if (length(held)) {
    values <- vapply(held, format, "", digits = 3)
    graphics::mtext(paste("Curve at", toString(paste(names(held), "=", values))), cex = 0.7)
  }
  band <- "#d6e4f0"
  line <- "#1f5f99"
  outline <- list(x = c(curve$x, rev(curve$x)), y = c(curve$low, rev(curve$high)))
  graphics::polygon(outline, col = band, border = NA)
  graphics::points(x, fit$records$observed, col = "grey30")
  graphics::lines(curve$x, curve$m, col = line, lwd = 2)
  graphics::lines(curve$x, curve$published, lty = 2)
  labels <- c("Fit", paste(percent(fit$level), "prediction interval"))
  if (!all(is.na(curve$published))) labels <- c(labels, fit$published$id)
  is_rising <- isTRUE(utils::tail(curve$m, 1) > curve$m[1])
  graphics::legend(
    if (is_rising) "topleft" else "topright", labels,
    col = c(line, band, "black"), lty = c(1, 1, 2), lwd = c(2, 8, 1), bty = "n", cex = 0.8
  )
}

# For a model of taxa alone, which has no curve.
plot_against_fitted <- function(fit, settings) {
  records <- fit$records
  limits <- range(records$observed, records$fitted[records$fitted > 0])
  open_panel(settings, list(
    x = limits, y = limits, log = "xy", xlab = "Fitted M", ylab = "Observed M", main = fit$model
  ))
  graphics::points(records$fitted, records$observed, col = "grey30")
  graphics::lines(limits, limits)
}

open_panel <- function(settings, defaults) {
  # Otherwise a log axis is labelled 5e-02.
  before <- options(scipen = 5)
  on.exit(options(before))
  do.call(graphics::plot.default, utils::modifyList(c(defaults, type = "n"), settings))
}
