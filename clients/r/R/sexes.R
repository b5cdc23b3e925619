# A reply is for females if it holds another, for males.

by_sex <- function(reply) {
  if (is.null(reply[["male"]])) list(reply) else list(reply, reply[["male"]])
}

# The rows that `table` makes of each sex's reply, with a column `sex` if there are two.
rows_by_sex <- function(reply, table) {
  if (is.null(reply[["male"]])) {
    return(table(reply))
  }
  do.call(rbind, lapply(by_sex(reply), function(own) {
    rows <- table(own)
    rows$sex <- rep(own[["sex"]], nrow(rows))
    rows
  }))
}

# Those of the males say so, unless the females have them too.
warnings_by_sex <- function(reply) {
  first <- warnings_of(reply)
  if (is.null(reply[["male"]])) {
    return(first)
  }
  males <- new_warnings(warnings_of(reply[["male"]]), first)
  c(first, stats::setNames(sprintf("Males: %s", males), names(males)))
}
