# The codes by which conflict data say how well each event was placed.

# Each source's codes for a town or better, and for a district; and any that can mean `either`.
# The rest mean larger regions.
precision_meanings <- list(
  GED = list(place = 1:2, region = 3), GTD = list(place = 1, region = 2:3),
  ACLED = list(place = 1, region = 2, either = 2)
)

precision_columns <- c(where_prec = "GED", specificity = "GTD", geo_precision = "ACLED")

# GED's range, which is the widest of the three.
valid_codes <- 1:7

#' Find the precision code among the marks
#'
#' @param X A `ppp`.
#' @return `NULL`, or a list of its `column`, its `source` and its `values`.
#' @noRd
precision_code <- function(X) {
  if (!is.data.frame(X$marks)) {
    return(NULL)
  }
  plain <- function(names) gsub("[^a-z]", "", tolower(names))
  found <- vapply(names(precision_columns), function(name) {
    matching_columns(name, names(X$marks), plain)[1]
  }, 0L)
  known <- match(FALSE, is.na(found))
  if (!is.na(known)) {
    list(
      column = names(X$marks)[found[known]], source = precision_columns[[known]],
      values = X$marks[[found[known]]]
    )
  }
}
