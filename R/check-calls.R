#' Stop if any of the caller's named arguments is missing
#'
#' @param ... Strings: the names.
#' @param topic String: the error's subclass, if it is not the name.
#' @noRd
check_given <- function(..., topic = NULL) {
  args <- c(...)
  caller <- parent.frame()
  is_missing <- vapply(args, function(arg) eval(call("missing", as.name(arg)), caller), TRUE)
  if (any(is_missing)) {
    arg <- args[is_missing][1]
    abort(c(topic, arg)[1], "`", arg, "` is missing, and has no default. Give it.")
  }
}

#' Refuse whatever a caller's `...` caught
#'
#' @param ... The caller's dots.
#' @noRd
check_dots_empty <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  known <- names(formals(sys.function(sys.parent())))
  name <- c(...names(), "")[1]
  if (is.na(name) || !nzchar(name)) {
    abort(
      "argument", "There are too many unnamed arguments. Name those after `",
      known[match("...", known) - 1], "`."
    )
  }
  abort_unknown_argument(name, setdiff(known, "..."))
}

abort_unknown_argument <- function(name, known) {
  in_peers <- c(rmin = "delta", sigma = "bandwidth", h0 = "bandwidth", hp = "pilot", mu = "lambda")
  distances <- utils::adist(name, known, ignore.case = TRUE)[1, ]
  is_close <- distances == min(distances) & distances <= max(1, nchar(name) / 3)
  guess <- intersect(c(in_peers[name], known[is_close]), known)
  abort(
    "argument", "There is no argument `", name, "`. ",
    if (length(guess) > 0) {
      paste0("Did you mean `", guess[1], "`?")
    } else {
      paste0("The arguments are ", quote_all(known, "`"), ".")
    }
  )
}

#' Warn of whatever a caller's `...` caught, for methods to which other packages pass their options
#'
#' @param ... The caller's dots.
#' @noRd
warn_of_dots <- function(...) {
  if (...length() > 0) {
    names <- c(...names(), character(...length()))[seq_len(...length())]
    labels <- ifelse(is.na(names) | !nzchar(names), "an unnamed one", paste0("`", names, "`"))
    warn("unused", "These arguments are unknown here, and had no effect: ", toString(labels), ".")
  }
}

#' Warn if the caller was given an argument that has no effect here
#'
#' @param arg String: its name.
#' @param purpose String: what it is for.
#' @noRd
warn_if_given <- function(arg, purpose) {
  if (!eval(call("missing", as.name(arg)), parent.frame())) {
    warn("unused", "`", arg, "` has no effect here. It is for ", purpose, ".")
  }
}
