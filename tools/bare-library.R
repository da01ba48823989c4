# Makes a library of links to spatmmc, some packages, and what those require. Its profile.R, as
# R_PROFILE_USER, confines R to it. Arguments: a new folder, and the packages.
arguments <- commandArgs(TRUE)
dir.create(arguments[1])
folder <- normalizePath(arguments[1])
installed <- installed.packages()
installed <- installed[!duplicated(rownames(installed)), ]
named <- c("spatmmc", arguments[-1])
required <- tools::package_dependencies(named, installed, c("Depends", "Imports"), recursive = TRUE)
allowed <- unique(c(named, unlist(required), names(which(installed[, "Priority"] == "base"))))
paths <- find.package(allowed)
stopifnot(file.symlink(paths[normalizePath(dirname(paths)) != normalizePath(.Library)], folder))

# R's own library cannot be hidden, and may hold recommended packages that a user's lacks. R itself
# loads codetools if it is there.
profile <- bquote(local({
  .libPaths(.(folder), include.site = FALSE)
  for (package in setdiff(list.files(.Library), c(.(allowed), "codetools"))) {
    setHook(packageEvent(package, "onLoad"), function(name, ...) {
      message("The package ", name, " was loaded, but nothing declares it.")
      quit(status = 1)
    })
  }
}))
writeLines(deparse(profile), file.path(folder, "profile.R"))
