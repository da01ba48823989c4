#' Check a model's name
#'
#' @param model What the user gave.
#' @return A list: its `name`, and the names of its `parameters`.
#' @noRd
as_model <- function(model) {
  list(name = check_choice(model, "model", "lgcp"), parameters = c("phi", "sigma2"))
}

#' Check a named vector of parameters, and put it in the model's order
#'
#' @param parameters What the user gave.
#' @param model The result of `as_model()`.
#' @noRd
check_parameters <- function(parameters, model) {
  if (length(parameters) != 2 || !setequal(names(parameters), model$parameters)) {
    abort(
      "parameters", "The parameters must be two numbers named ", quote_all(model$parameters), "."
    )
  }
  vapply(model$parameters, function(name) check_positive(parameters[[name]], name), 0)
}
