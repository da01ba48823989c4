# Which variant of the core's lists each of the package's plain lists stands for.

partition_kind <- function(partition) {
  if (!is.null(partition$side)) "lattice" else if (!is.null(partition$reaches)) "places" else
    if (!is.null(partition$sites)) "sites" else "cells"
}

has_cells <- function(precision) {
  !is.null(precision$partition)
}

rule_kind <- function(rule) {
  if (identical(rule$kernel$bandwidth, "auto")) "auto" else c(names(rule), "constant")[1]
}

shape_kind <- function(shape) {
  if (!is.null(shape$rings)) "rings" else if (!is.null(shape$pixels)) "mask" else "rectangle"
}
