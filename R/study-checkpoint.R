# A checkpoint is a folder. `study.rds` holds the format version and the seed, and each
# `batch-*.rds` the format version, a scenario's name and signature, and finished rows.
checkpoint_format_version <- 1L

#' @param folder,seed What the user gave; either may be `NULL`.
#' @return A list: `folder`, `seed` and the saved `batches`.
#' @noRd
open_checkpoint <- function(folder, seed) {
  # Drawn even when it goes unused, so that resuming leaves R's stream as a first run does.
  fresh_seed <- if (is.null(seed)) draw_seed() else seed
  if (is.null(folder)) {
    return(list(seed = fresh_seed))
  }
  header <- file.path(check_string(folder, "checkpoint"), "study.rds")
  if (!file.exists(header)) {
    dir.create(folder, showWarnings = FALSE, recursive = TRUE)
    write_checkpoint_file(list(seed = fresh_seed), header)
  }
  saved_seed <- read_checkpoint_file(header)$seed
  if (!is.null(seed) && seed != saved_seed) {
    abort(
      "checkpoint", "The checkpoint was made with seed ", format(saved_seed, scientific = FALSE),
      ". Leave `seed` out to resume it, or use a new folder."
    )
  }
  files <- list.files(folder, "^batch-.*[.]rds$", full.names = TRUE)
  list(folder = folder, seed = saved_seed, batches = lapply(files, read_checkpoint_file))
}

read_checkpoint_file <- function(path) {
  content <- on_failure(suppressWarnings(readRDS(path)), function(cause) NULL)
  if (!is.list(content) || is.null(content$format_version)) {
    abort("checkpoint", "The checkpoint file ", path, " is damaged. Delete it to redo its part.")
  }
  check_format_version(content, checkpoint_format_version, "checkpoint")
}

# Renaming is atomic, so a kill never leaves half a file.
write_checkpoint_file <- function(content, path) {
  partial <- paste0(path, ".partial")
  is_written <- on_failure(
    suppressWarnings({
      saveRDS(c(list(format_version = checkpoint_format_version), content), partial)
      file.rename(partial, path)
    }),
    function(cause) FALSE
  )
  if (!is_written) {
    abort("checkpoint", "Cannot write to ", dirname(path), ". Give a folder that is writable.")
  }
}

save_batch <- function(store, plan, rows) {
  if (!is.null(store$folder)) {
    write_checkpoint_file(
      list(scenario = plan$spec$name, signature = plan_signature(plan), rows = rows),
      tempfile("batch-", store$folder, ".rds")
    )
  }
}

#' The saved rows of a scenario, up to replicate `nsim`
#'
#' @param plan The result of `plan_scenario()`.
#' @param store The result of `open_checkpoint()`.
#' @param nsim Number.
#' @noRd
saved_rows <- function(plan, store, nsim) {
  batches <- Filter(function(batch) batch$scenario == plan$spec$name, store$batches)
  signature <- if (length(batches) > 0) plan_signature(plan)
  seen <- integer()
  bind_rows(lapply(batches, function(batch) {
    # A later release may record more, so only what was saved is compared.
    is_same <- mapply(function(saved, now) isTRUE(all.equal(saved, now, tolerance = 1e-9)),
                      batch$signature, signature[names(batch$signature)])
    if (!all(is_same)) {
      abort(
        "checkpoint", "The checkpoint holds scenario \"", batch$scenario, "\" with other ",
        toString(names(which(!is_same))), ". Repeat the original call, or use a new folder."
      )
    }
    # Two runs at once can both save a replicate.
    rows <- batch$rows[batch$rows$replicate <= nsim & !batch$rows$replicate %in% seen, ]
    seen <<- union(seen, rows$replicate)
    rows
  }))
}

# What must not change between runs, with the bulky parts reduced to a few sums.
plan_signature <- function(plan) {
  digest <- function(x) {
    values <- as.double(unlist(x, use.names = FALSE))
    list(length(values), sum(values), sum(values * sin(seq_along(values))))
  }
  process <- plan$spec$process
  # Format 1 has a cluster model's scale first, and then 1 / kappa.
  values <- unname(process$parameters)
  values <- if (process$model$name == "lgcp") values else c(values[2], 1 / values[1])
  each <- function(part) lapply(plan$spec$treatments, part)
  list(
    seed = plan$spec$seed, "rows or methods" = as.list(plan$layout),
    model = process$model, parameters = as.list(values), eps = process$eps,
    window = digest(process$window), mean = digest(process$mean),
    partitions = lapply(plan$spec$partitions, digest),
    shares = each(function(one) list(digest(one$prop), one$split, one$partitions)),
    radii = each(function(one) one$methods[[1]]$radius),
    intensity = each(function(one) {
      list(unclass(one$estimator$intensity$kernel), digest(one$estimator$intensity$surface))
    }),
    settings = each(function(one) {
      one$estimator[c("rmax", "q", "p", "correction", "renormalise", "lower", "upper", "statistic",
                      "half_width")]
    })
  )
}
