# The codes that tables and grids use for "no data".

# Runs of one digit, their neighbours below 10^k, and the limits of integer types.
no_data_codes <- local({
  runs <- c(outer((10^(3:9) - 1) / 9, c(2, 3, 5:9)), outer(10^(3:9), 2:3, "-"))
  c(
    -runs, runs[runs %% 10 > 6], -99, -outer(10^(2:5), c(0.1, 0.01), "-"),
    255, 32767, 65535, 2^31 - 1, 2^32 - 1, -32767:-32768, -2^31 + 0:1
  )
})

#' Take the usual codes for "no data" as missing, where they stand apart from all other values
#'
#' @param values A vector or a matrix. If it is not numeric, it is returned as it is.
#' @param name String: what to call it.
#' @param least Number: the smallest positive code.
#' @noRd
without_no_data <- function(values, name, least = 0) {
  if (!is.numeric(values) || !any(is.finite(values))) {
    return(values)
  }
  ends <- range(values, finite = TRUE)
  is_huge <- abs(ends) >= 1e19
  # A grid of single precision holds -9999.9 inexactly.
  is_usual <- round(ends, 2) %in% round(no_data_codes, 2) & (ends < 0 | ends >= least)
  for (code in c(ends[is_huge], ends[is_usual])) {
    is_code <- values == code
    if (stands_apart(code, values[which(!is_code & abs(values) < 1e19)])) {
      warn(
        "no_data", "`", name, "` has the value ", format(code, digits = 7), ", ",
        count_of(sum(is_code, na.rm = TRUE), "time"), ". It is far from all others, and a usual ",
        "code for no data, so it is taken as missing. If it is real, rescale `", name, "` first."
      )
      return(without_no_data(replace(values, which(is_code), NA), name, least))
    }
  }
  values
}

stands_apart <- function(code, others) {
  others <- others[!others %in% no_data_codes[no_data_codes < 0 | no_data_codes > 900]]
  if (length(others) == 0) {
    return(FALSE)
  }
  ends <- range(others)
  gap <- max(ends[1] - code, code - ends[2])
  code < 0 && ends[1] >= 0 || abs(code) >= 1e19 && gap > 1e6 * diff(ends) ||
    gap > (if (code < 0) 1 else 3) * diff(ends) && diff(ends) > 0
}
