skip_without_server <- function() {
  skip_if(!nzchar(Sys.getenv("NATMORT_URL")), "NATMORT_URL is not set")
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, "natmort_warning"), "natmort_message")
}

# The value of `code`, with the warnings and messages that it raised.
observed <- function(code) {
  warnings <- list()
  messages <- character()
  value <- withCallingHandlers(
    code,
    natmort_warning = function(warning) {
      warnings[[length(warnings) + 1]] <<- warning
      invokeRestart("muffleWarning")
    },
    natmort_message = function(message) {
      messages <<- c(messages, conditionMessage(message))
      invokeRestart("muffleMessage")
    }
  )
  list(
    value = value,
    warnings = vapply(warnings, conditionMessage, ""),
    codes = vapply(warnings, function(warning) warning$code, ""),
    messages = messages
  )
}

expect_refused <- function(code, pattern = NULL) {
  expect_error(code, pattern, class = "natmort_error")
}

with_url <- function(url, code) {
  before <- Sys.getenv("NATMORT_URL")
  on.exit(Sys.setenv(NATMORT_URL = before))
  Sys.setenv(NATMORT_URL = url)
  code
}

with_odd_options <- function(code) {
  before <- options(OutDec = ",", scipen = -9, digits = 3)
  on.exit(options(before))
  code
}

# Hamel & Cope (2022), and Then et al. (2015).
m_from_tmax <- function(tmax) 5.40 / tmax
m_from_growth <- function(k, linf_cm) 4.118 * k^0.73 * linf_cm^-0.33
