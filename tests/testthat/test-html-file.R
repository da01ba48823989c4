skip_if_not_installed("htmltools")

test_that("a path that cannot be written is refused, and trying one leaves nothing", {
  folder <- withr::local_tempdir()
  writeLines("notes", notes <- file.path(folder, "notes"))
  dir.create(file.path(folder, "folder.html"))
  for (name in c("notes/a.html", "folder.html", "none/a.html", paste0(strrep("a", 300), ".html"))) {
    expect_refused(write_report(NULL, file = file.path(folder, name)), "file", "cannot be written")
  }
  writable_path(file.path(folder, "new.html"))
  expect_setequal(list.files(folder, all.files = TRUE, no.. = TRUE), c("notes", "folder.html"))
  skip_on_os("windows")
  file.symlink(notes, link <- file.path(folder, "link.html"))
  expect_refused(write_report(NULL, file = link), "file", "no other file")
})

test_that("an old report is replaced through its link, and keeps its mode", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  writeLines("old", path <- file.path(folder, "a.html"))
  Sys.chmod(path, "600")
  file.symlink(path, link <- file.path(folder, "link.html"))
  save_page(htmltools::tags$p("new"), writable_path(link))
  expect_true("<p>new</p>" %in% trimws(readLines(path)))
  expect_identical(c(Sys.readlink(link), format(file.mode(path))), c(path, "600"))
})

test_that("a write that is cut short is an error, and the old report stays", {
  skip_on_cran()
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  writeLines("old", path <- file.path(folder, "a.html"))
  script <- withr::local_tempfile(lines = sprintf(
    "cat(class(tryCatch(spatmmc:::save_page(strrep('a', 1e6), '%s'), error = identity))[1])", path
  ))
  command <- paste("trap '' XFSZ; ulimit -f 100;", file.path(R.home("bin"), "Rscript"), script)
  expect_identical(system2("sh", c("-c", shQuote(command)), stdout = TRUE), "spatmmc_error_file")
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), "a.html")
  expect_identical(readLines(path), "old")
})
