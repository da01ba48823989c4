# The range of each shape parameter, and its default if it has one.
model_families <- list(
  exponential = list(label = "exponential"),
  gauss = list(label = "Gaussian"),
  stable = list(label = "stable", shape = list(alpha = c(0.1, 2))),
  matern = list(label = "Mat\u00e9rn", shape = list(nu = c(0.05, 40))),
  gencauchy = list(
    label = "generalised Cauchy", shape = list(alpha = c(0.1, 2), beta = c(0.01, 100))
  ),
  thomas = list(label = "Thomas process"),
  matclust = list(label = "Mat\u00e9rn cluster process"),
  cauchy = list(label = "Cauchy cluster process"),
  vargamma = list(label = "Variance-gamma cluster process", shape = list(nu = c(-0.48, 40, -0.25)))
)

cluster_models <- c("thomas", "matclust", "cauchy", "vargamma")
covariances <- setdiff(names(model_families), cluster_models)

#' Check a model
#'
#' @param model,covariance,nu,alpha,beta What the user gave.
#' @return A list: its `name`; its `family` in `model_families`; its `shape`; and the names of its
#'   `parameters`.
#' @noRd
as_model <- function(model, covariance = NULL, nu = NULL, alpha = NULL, beta = NULL) {
  name <- check_choice(model, "model", c("lgcp", cluster_models))
  if (name != "lgcp" && !is.null(covariance)) {
    abort("covariance", "Only `model = \"lgcp\"` has a `covariance`. Leave it out.")
  }
  family <- name
  if (name == "lgcp") {
    if (identical(covariance, "gaussian") || identical(covariance, "Gaussian")) {
      covariance <- "gauss"
    }
    family <- if (is.null(covariance)) covariances[1] else
      check_choice(covariance, "covariance", covariances)
  }
  list(
    name = name, family = family,
    shape = check_shape(list(nu = nu, alpha = alpha, beta = beta), family),
    parameters = if (name == "lgcp") c("phi", "sigma2") else c("kappa", "scale")
  )
}

check_shape <- function(given, family) {
  ranges <- model_families[[family]]$shape
  if (is.null(ranges) && all(lengths(given) == 0)) {
    return(list())
  }
  for (name in names(given)[lengths(given) > 0 & !names(given) %in% names(ranges)]) {
    abort(name, "\"", family, "\" has no parameter `", name, "`. Leave it out, or see `?model_k`.")
  }
  Map(function(range, name) {
    value <- if (is.null(given[[name]])) range[3] else given[[name]]
    if (!is_number(value) || value < range[1] || value > range[2]) {
      abort(
        name, "\"", family, "\" needs `", name, "`, one number from ", range[1], " to ", range[2],
        ", not ", describe_value(given[[name]]), "."
      )
    }
    as.double(value)
  }, ranges, names(ranges))
}

describe_model <- function(model) {
  label <- model_families[[model$family]]$label
  shape <- if (length(model$shape) > 0) paste(names(model$shape), "=", unlist(model$shape))
  details <- c(
    if (model$name == "lgcp" && label != "exponential") paste(label, "covariance"), shape
  )
  paste0(
    if (model$name == "lgcp") "Log-Gaussian Cox process" else label,
    if (length(details) > 0) paste0(" (", toString(details), ")")
  )
}

#' Check a named vector of parameters, and put it in the model's order
#'
#' @param parameters What the user gave.
#' @param model The result of `as_model()`.
#' @noRd
check_parameters <- function(parameters, model) {
  count <- length(model$parameters)
  if (length(parameters) != count || !setequal(names(parameters), model$parameters)) {
    abort("parameters", "The parameters must be numbers named ", quote_all(model$parameters), ".")
  }
  vapply(model$parameters, function(name) check_positive(parameters[[name]], name), 0)
}

scale_name <- function(model) {
  intersect(model$parameters, c("phi", "scale"))
}

default_bounds <- function(model, rmax) {
  if (model$name == "lgcp") {
    list(lower = c(phi = 1e-4 * rmax, sigma2 = 1e-6), upper = c(phi = 1e3 * rmax, sigma2 = 50))
  } else {
    list(
      lower = c(kappa = 1e-9 / rmax^2, scale = 1e-4 * rmax),
      upper = c(kappa = 1e8 / rmax^2, scale = 1e3 * rmax)
    )
  }
}
