# Whether a field's types differ, and where, in words.

# A ratio counts as clear where it is this sure to be beyond this factor. vignette("types") says how
# seldom types that are alike have such a pixel.
clear_ratio <- c(chance = 0.975, factor = 1.1)

#' @param fit A field fit.
#' @return A character vector of paragraphs; `NULL` if it has no types.
#' @noRd
explain_types <- function(fit) {
  if (is.null(fit$strata)) {
    return(NULL)
  }
  # The report needs these words twice, and they are slow to find.
  if (!is.null(attr(fit, "type_words"))) {
    return(attr(fit, "type_words"))
  }
  if (has_periods(fit)) {
    return(explain_periods(fit))
  }
  found <- lapply(type_contrasts(fit), function(chosen) contrast_of(fit, chosen))
  clear <- Filter(function(one) length(one$places) > 0, found)
  if (length(clear) == 0) {
    ends <- range(vapply(found, `[[`, c(0, 0), "limits"))
    return(paste0(
      "There is no clear sign that the types occur in different places. Where most events are, ",
      "the data allow a ratio from about ", paste(format_number(ends, 2), collapse = " to "), "."
    ))
  }
  opening <- paste(
    "The types occur in different places. A ratio of 1 means the same mix as in the whole window,",
    "and \"surely\" means with a probability of over", paste0(100 * clear_ratio[["chance"]], "%.")
  )
  c(opening, vapply(clear, explain_contrast, "", fit))
}

# The `shares` of the area where the ratio is surely high and low, the `places` where it is most
# surely so, and its typical `limits`.
contrast_of <- function(fit, chosen) {
  maps <- maps_of_strata(fit, fit$maps, chosen$group, chosen$versus)
  quantile <- function(chance) map_values(maps, "quantile", chance)
  limits <- cbind(quantile(1 - clear_ratio[["chance"]]), quantile(clear_ratio[["chance"]]))
  pixels <- as.data.frame(pixel_image(maps, seq_along(maps$mean)))
  place <- function(margins) {
    row <- which.max(margins)
    if (margins[row] > clear_ratio[["factor"]]) {
      c(as.list(pixels[pixels$value == row, 1:2]), list(ratios = c(maps$mean[row], limits[row, ])))
    }
  }
  above <- core(rs_map_exceedances(maps_for_core(maps), maps$baseline))
  share <- function(is_sure) sum(maps$areas[is_sure]) / sum(maps$areas)
  c(chosen, list(
    shares = c(higher = share(above > 0.95), lower = share(above < 0.05)),
    places = Filter(length, list(higher = place(limits[, 1]), lower = place(1 / limits[, 2]))),
    limits = exp(drop(proportions(fit$maps$mean * maps$areas) %*% log(limits)))
  ))
}

explain_contrast <- function(contrast, fit) {
  of_side <- function(place, side) {
    ratios <- format_number(place$ratios, 2)
    paste0(
      "surely ", side, " on ", format_percent(contrast$shares[[side]]), " of the area, most ",
      "clearly near ", describe_place(place, fit$X, pixel_side(fit)), ", where it is ", ratios[1],
      " (", ratios[2], " to ", ratios[3], ")"
    )
  }
  sides <- unlist(Map(of_side, contrast$places, names(contrast$places)))
  paste0(
    "The ratio of ", name_strata(fit, contrast$group), " to ", name_strata(fit, contrast$versus),
    " is ", paste(sides, collapse = ". It is "), "."
  )
}

describe_types <- function(fit) {
  if (!is.null(fit$strata) && !has_periods(fit)) {
    counts <- table(fit$strata$values)
    toString(paste0(names(counts), " (", format_count(c(counts)), ")"))
  }
}
