# Arguments: a seed, and a file for the current input. Fails on a crash, on a condition that is not
# the package's, or if an undamaged row is not read.
library(spatmmc)
source("tests/testthat/helper-tables.R")
arguments <- commandArgs(TRUE)
set.seed(as.integer(arguments[1]))
splinters <- c(
  lapply(c("\"", "\"\"", "\\\"", ",", ";", "\t", "|", "\n", "\r", "\r\n", "\ufeff"), charToRaw),
  list(charToRaw("\""), charToRaw("\",\""), as.raw(0), as.raw(26), as.raw(255), as.raw(c(226, 130)))
)

damage <- function(bytes) {
  at <- sample(length(bytes) + 1, 1) - 1
  switch(sample(c("insert", "delete", "noise"), 1, prob = c(8, 2, 1)),
    insert = append(bytes, sample(splinters, 1)[[1]], at),
    delete = bytes[setdiff(seq_along(bytes), at + 0:sample(3, 1))],
    noise = append(bytes, as.raw(sample(255, 3)), at)
  )
}

outcomes <- vapply(1:1000, function(trial) {
  drawn <- random_table()
  pieces <- lapply(enc2utf8(drawn$lines), charToRaw)
  hit <- sample(length(pieces), sample(0:4, 1), replace = TRUE)
  for (k in hit) {
    pieces[[k]] <- damage(pieces[[k]])
  }
  bytes <- unlist(lapply(pieces, c, charToRaw(drawn$line_end)))
  writeBin(bytes, arguments[2])
  X <- withCallingHandlers(read_text_as_file(bytes), warning = function(cause) stop(cause))
  if (inherits(X, "spatmmc_error")) {
    stopifnot(!inherits(X, "spatmmc_error_internal"))
    return("refused")
  }
  # A damaged header may name other columns.
  stopifnot("a row was lost" = 1 %in% hit || length(lost_rows(drawn, X, hit - 1)) == 0)
  "read"
}, "")
cat("Seed ", arguments[1], ": ", sum(outcomes == "read"), " read, ", sum(outcomes == "refused"),
    " refused\n", sep = "")
