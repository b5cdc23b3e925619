\name{nm_records}
\alias{nm_records}
\title{Read Direct Estimates of M}
\description{
Returns every record that passes a filter.
}
\usage{
nm_records(...)
}
\arguments{
\item{\dots}{Filter terms, such as \code{family = "Gadidae"}. A vector means any of its values.
A field may end in \code{__ne}, \code{__gt}, \code{__gte}, \code{__lt}, \code{__lte},
\code{__contains} or \code{__isnull}, as in \code{tmax__gte = 10}. The options are \code{subset}
(a saved filter), \code{release}, \code{revision}, \code{one_per_species} and \code{sort}, as in
\code{sort = "family,-m"}.}
}
\details{
The records include indirect, rejected and duplicate ones, which \code{\link{nm_fit}} leaves out.
Filter on \code{method_kind}, \code{quality} and \code{same_measurement} before fitting them yourself.
}
\value{
A data frame with a row for each record. Its columns and their types are the same whatever
matches. \code{flags} and \code{value_sources} are text, joined by semicolons. The attribute
\code{revision} is the state of the database that was read.
}
\seealso{
\code{\link{nm_fit}}
}
\examples{
# These run when NATMORT_URL is set.
\dontshow{if (nzchar(Sys.getenv("NATMORT_URL"))) withAutoprint(\{}
cods <- nm_records(family = "Gadidae", k__gte = 0.1, sort = "-m")
head(cods[c("species", "m", "k", "linf_cm")])
\dontshow{\})}
}
