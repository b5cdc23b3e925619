\name{nm_compare}
\alias{nm_compare}
\title{Rank Models of M}
\description{
Ranks refitted models and published estimators on the records that all of them can use. Refits
are cross-validated, and published estimators are used as they stand.
}
\usage{
nm_compare(...)
}
\arguments{
\item{\dots}{Filter terms as for \code{\link{nm_records}}, and the options \code{models} and
\code{estimators} (rank only these), \code{inputs} (the fields that every record must have),
\code{rank_by} (\code{"rmse_log"}, \code{"rmse"}, \code{"mad"}, \code{"smae"} or \code{"smad"}), and
\code{cv}, \code{repeats}, \code{seed} and \code{include} as for \code{\link{nm_fit}}.}
}
\value{
A data frame with a row for each model, best first. \code{trained_on_records} counts the records
that a published estimator was derived from: its errors on those are too good. The attributes are
\code{n} (the number of records), \code{inputs}, \code{revision}, \code{skipped} (the models not ranked, with
the reasons) and \code{left_out} (the records not used).
}
\seealso{
\code{\link{nm_fit}}
}
\examples{
# These run when NATMORT_URL is set.
\dontshow{if (nzchar(Sys.getenv("NATMORT_URL"))) withAutoprint(\{}
ranking <- nm_compare(compilation = "gislason2008", models = c("charnov", "k_proportional_log"))
ranking[c("rank", "id", "rmse_log")]
\dontshow{\})}
}
