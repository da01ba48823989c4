# A subset of the rows or columns is a plain data frame.
#' @export
`[.spatmmc_knox` <- function(x, ...) {
  attributes(x) <- c(attributes(x)[c("names", "row.names")], class = "data.frame")
  x[...]
}

#' @param x The result of `near_repeat()`.
#' @param column String.
#' @return A matrix with a row for each band of distance, and a column for each band of lag.
#' @noRd
knox_matrix <- function(x, column) {
  about <- attr(x, "spatmmc")
  label <- function(breaks, same) {
    ends <- format_number(breaks, 5)
    replace(paste0(utils::head(ends, -1), "-", ends[-1]), breaks[-1] == 0, same)
  }
  labels <- Map(label, about$breaks, c("same place", about$tie))
  names(labels) <- unlist(Map(axis_label, c("Distance", "Lag"), about$units))
  matrix(x[[column]], length(labels[[1]]), byrow = TRUE, dimnames = labels)
}

is_whole_table <- function(x) {
  breaks <- attr(x, "spatmmc")$breaks
  !is.null(breaks) && nrow(x) == prod(lengths(breaks) - 1) &&
    all(c("ratio", "p_value") %in% names(x))
}

is_significant <- function(x) {
  p_values <- knox_matrix(x, "p_value")
  !is.na(p_values) & p_values <= 1 - attr(x, "spatmmc")$level + 1e-9
}

#' @export
print.spatmmc_knox <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  warn_of_dots(...)
  about <- attr(x, "spatmmc")
  ratios <- knox_matrix(x, "ratio")
  cat("Pairs of events, relative to those expected if place and time were unrelated\n\n")
  shown <- ratios
  shown[] <- paste0(sprintf("%.2f", ratios), ifelse(is_significant(x), "*", " "))
  print(shown, quote = FALSE, right = TRUE)
  print_paragraphs(paste(
    if (about$nsim > 0) {
      paste0(
        "* p <= ", 1 - about$level, ". Any interaction: p = ", format_number(attr(x, "p_value"), 2),
        ", from ", count_of(about$nsim, "shuffle"), " of the times."
      )
    },
    "`as.data.frame()` has the intervals and the counts."
  ))
  invisible(x)
}

#' @rdname near_repeat
#' @order 2
#' @param x The result of `near_repeat()`.
#' @export
plot.spatmmc_knox <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  picture <- knox_picture(x)
  ratios <- picture$ratios
  margins <- graphics::par("mar")
  old <- graphics::par(mar = replace(margins, 2, 2.5 + 0.45 * max(nchar(rownames(ratios)))))
  on.exit(graphics::par(old))
  labels <- names(dimnames(ratios))
  open_plot(list(
    x = c(0.5, ncol(ratios) + 0.5), y = c(0.5, nrow(ratios) + 0.5), xaxs = "i", yaxs = "i",
    axes = FALSE, xlab = labels[2], ylab = "", main = picture$title, cex.main = 1
  ), ...)
  graphics::rect(
    col(ratios) - 0.5, row(ratios) - 0.5, col(ratios) + 0.5, row(ratios) + 0.5,
    col = picture$fill, border = "white"
  )
  graphics::text(
    col(ratios), row(ratios), picture$text, cex = min(1, 9 / max(dim(ratios))),
    font = 1 + is_significant(x), col = picture$ink
  )
  graphics::axis(1, seq_len(ncol(ratios)), colnames(ratios), tick = FALSE, line = -0.5)
  graphics::axis(2, seq_len(nrow(ratios)), rownames(ratios), tick = FALSE, line = -0.5, las = 1)
  if (!"ylab" %in% ...names()) {
    graphics::mtext(labels[1], 2, graphics::par("mar")[2] - 1.2, cex = graphics::par("cex"))
  }
  graphics::mtext(c(picture$note, "")[1], 3, 0.2, adj = 1, cex = 0.8 * graphics::par("cex"))
  invisible(x)
}

# The `fill`, the `text` and its `ink` have a value for each of the `ratios`.
knox_picture <- function(x) {
  ratios <- knox_matrix(x, "ratio")
  # Repeats can be so strong that they would leave the rest white.
  top <- max(log(2), stats::quantile(abs(log(ratios[which(ratios > 0)])), 0.9), na.rm = TRUE)
  shades <- pmax(pmin(log(ratios) / top, 1), -1)
  list(
    ratios = ratios, fill = grDevices::hcl.colors(41, "Blue-Red 3")[round(21 + 15 * shades)],
    text = paste0(sprintf("%.2f", ratios), ifelse(is_significant(x), "*", "")),
    ink = ifelse(!is.na(shades) & abs(shades) > 0.7, "white", "black"),
    title = "Pairs, relative to chance",
    note = if (any(is_significant(x))) paste("* p <=", 1 - attr(x, "spatmmc")$level)
  )
}
