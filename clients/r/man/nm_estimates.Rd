\name{nm_estimates}
\alias{nm_estimates}
\title{Every Estimate of M for a Stock}
\description{
Gives M from each estimator that applies to one stock.
}
\usage{
nm_estimates(...)
}
\arguments{
\item{\dots}{The \link[=natmort-package]{inputs} of the stock, and the options \code{release}, \code{seed}
and \code{estimator}: ids, or \code{"all"} (the default), \code{"headline"} or \code{"recommended"}.}
}
\details{
A named estimator that gives nothing is a warning. If no estimator applies, that is an error.
}
\value{
A data frame with a row for each estimator. \code{m} is per year, \code{low} and \code{high} are a 95\%
prediction interval, and \code{recommended} marks the estimate to use. Where \code{quantity} is
\code{"Z"}, the formula estimates total mortality. The attribute \code{skipped} is a data frame of the
other estimators, with the reasons.
}
\seealso{
\code{\link{nm_predict}}
}
\examples{
# These run when NATMORT_URL is set.
\dontshow{if (nzchar(Sys.getenv("NATMORT_URL"))) withAutoprint(\{}
estimates <- nm_estimates(tmax = 30, k = 0.14, linf_cm = 131, estimator = "headline")
estimates[c("estimator", "recommended", "m", "low", "high")]
\dontshow{\})}
}
