\name{nm_direct}
\alias{nm_direct}
\alias{nm_tmax}
\title{Estimate from a Stock's Own Data}
\description{
\code{nm_direct} estimates Z or M from ages, lengths, effort or surveys. \code{nm_tmax} gives the
oldest age in a sample.
}
\usage{
nm_direct(method, data, ...)
nm_tmax(data, ...)
}
\arguments{
\item{method}{\code{"chapman_robson"}, \code{"regression"}, \code{"beverton_holt"},
\code{"z_against_effort"} or \code{"abundance_ratio"}.}
\item{data}{A data frame, read as by \code{\link{nm_predict}}. For ages it has \code{age}, and
\code{count} unless each row is one fish.}
\item{\dots}{\code{by} names columns, for a result for each of their values. Any other column that
splits the data is refused unless \code{pool = TRUE}. The method's own options, such as
\code{full_age} and \code{last_age}, and \code{columns} are those of the API.}
}
\value{
A data frame with a row for each group, and the attribute \code{reading}. \code{nm_direct} gives
\code{estimate}, \code{se}, \code{low}, \code{high}, \code{n} and the method's details.
\code{nm_tmax} gives \code{tmax}, \code{mean_oldest_five}, \code{next_oldest} and \code{n}. Both
have \code{warnings}, and an \code{error} for a group that gave no result.
}
\examples{
# These run when NATMORT_URL is set.
\dontshow{if (nzchar(Sys.getenv("NATMORT_URL"))) withAutoprint(\{}
ages <- data.frame(age = 4:8, count = c(64, 41, 30, 15, 11))
nm_direct("chapman_robson", ages, full_age = 4, last_age = 8)
nm_tmax(ages)
\dontshow{\})}
}
