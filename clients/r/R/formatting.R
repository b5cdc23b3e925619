# Text for people to read.

listed <- function(items, most = 5, separator = ", ") {
  shown <- paste(utils::head(items, most), collapse = separator)
  if (length(items) > most) sprintf("%s and %d more", shown, length(items) - most) else shown
}

percent <- function(shares) {
  sprintf("%.6g %%", 100 * shares)
}

print_section <- function(title, items) {
  if (length(items)) writeLines(c("", paste0(title, ":"), strwrap(paste("-", items), exdent = 2)))
}
