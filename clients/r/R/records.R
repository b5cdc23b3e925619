nm_records <- function(...) {
  arguments <- checked_arguments(list(...))
  refuse_arguments(intersect(names(arguments), c("limit", "offset")), "Every match is returned.")
  reply <- api_get_all("/records", arguments)
  kinds <- c(field_kinds(), value_sources = "text", retracted = "flag", version = "integer")
  records <- rows_to_frame(lapply(reply$items, with_labelled_sources), kinds)
  raise_warnings(warnings_of(reply))
  structure(records, revision = reply$revision, release = reply$release)
}

# The kind of each field of a record, by name.
field_kinds <- function() {
  fields <- rows_to_frame(api_get_all("/fields")$items, of_kind("text", "name", "kind"))
  stats::setNames(fields$kind, fields$name)
}

with_labelled_sources <- function(record) {
  sources <- record$value_sources
  record$value_sources <- as.list(sprintf("%s: %s", names(sources), unlist(sources)))
  record
}
