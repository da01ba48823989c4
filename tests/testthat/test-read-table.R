skip_if_not_installed("sf")
clean <- read_quietly(write_export())
# Dropped rows stay as typed, so their columns may be text in one file and numbers in another.
as_read <- function(X) structure(X, spatmmc_dropped = dim(dropped_events(X)))
with_separator <- function(separator) gsub(",(?! )", separator, export_lines, perl = TRUE)

test_that("a clean file gives the right places and marks", {
  expected <- sf::sf_project("OGC:CRS84", "EPSG:32642", cbind(68.125, 34.75)) / 1000
  expect_equal(c(clean$x[4], clean$y[4]), c(expected))
  expect_identical(marks(clean), data.frame(
    id = c("007", "008", "009", "010"), place = c("Caf\u00e9", "North, \"upper\"", "Ford", "Pass"),
    where_prec = c(1L, 3L, 3L, 2L), weight = c(1.5, 2.25, NA, 4)
  ))
})

test_that("a file as people save it gives the same pattern", {
  here <- environment()
  save_as <- function(...) write_export(..., envir = here)
  files <- list(
    bom = save_as(start = c(0xef, 0xbb, 0xbf)),
    utf16le = save_as(encoding = "UTF-16LE", start = c(0xff, 0xfe), eol = "\r\n"),
    utf16be = save_as(encoding = "UTF-16BE", start = c(0xfe, 0xff)),
    utf16_unmarked = save_as(with_separator("\t"), ".txt", "UTF-16LE"),
    cp1252 = save_as(encoding = "CP1252"),
    crlf = save_as(eol = "\r\n"),
    cr = save_as(eol = "\r"),
    tabs = save_as(with_separator("\t"), ".tsv"),
    semicolons = save_as(chartr(".", ",", with_separator(";"))),
    separator_hint = save_as(c("sep=;", with_separator(";"))),
    title = save_as(c("Events, \"exported\" 2026", "", "Latitude is in degrees", export_lines)),
    empty_rows = save_as(c(export_lines[1:2], "", ",,,,,", export_lines[3:5], ",,,,,", "")),
    tags = save_as(append(export_lines, "#event+code,#loc+name,#geo+lat,#geo+lon,,", 1)),
    joined = save_as(append(export_lines, export_lines[1], 3)),
    trailing_separator = save_as(paste0(export_lines, ",")),
    gzip = save_as(extension = ".csv.gz", open = gzfile),
    zip = zip_up(save_as(), envir = here),
    percent = save_as(extension = "%s%n.csv")
  )
  for (form in names(files)) {
    expect_identical(as_read(read_quietly(files[[form]])), as_read(clean), label = form)
  }
})

test_that("the header may have any case and spaces", {
  header <- " ID , Place,LATITUDE ,\u00a0Longitude (deg), Where Prec,Weight"
  expect_message(
    X <- read_events(write_export(c(header, export_lines[-1])), two_districts()), "`Where Prec`"
  )
  expect_identical(coords(X), coords(clean))
})

test_that("text far down a column of numbers is kept, or named if it is a coordinate", {
  long <- c(export_lines[1], rep("1,a,34.5,69.5,3,2", 30000))
  long[20001] <- "007,a,34.5,69.5,3,many"
  expect_identical(
    unlist(marks(read_quietly(write_export(long)))[20000, c(1, 4)]), c(id = "007", weight = "many")
  )
  long[20001] <- "1,a,north,69.5,3,2"
  expect_refused(read_quietly(write_export(long)), "coords", "data row 20000")
})

test_that("dropped rows keep their numbers past an empty row", {
  X <- read_quietly(
    write_export(c(export_lines[1:2], ",,,,,", "011,Far,10,10,1,1", export_lines[3]))
  )
  expect_identical(dropped_events(X)$row, 3L)
})

test_that("a guessed encoding is reported, and can be set", {
  path <- write_export(sub("\u00e9", "\u0436", export_lines), encoding = "CP1251")
  expect_message(read_events(path, two_districts()), "Windows-1252")
  expect_identical(marks(read_quietly(path, encoding = "CP1251"))$place[1], "Caf\u0436")
  expect_refused(read_quietly(path, encoding = "UTF-8"), "encoding")
  stray <- write_export(c("A title", export_lines), start = 0x93)
  expect_message(X <- read_events(stray, two_districts()), "not valid UTF-8")
  expect_identical(X, clean)
})

test_that("what is ambiguous or broken is refused, with the cause", {
  edited <- function(from, to) read_quietly(write_export(sub(from, to, export_lines)))
  expect_refused(edited("where_prec,weight", "x,y"), "coords", "longitude, latitude. and .x, y")
  expect_refused(edited("weight", "latitude"), "coords", "repeated")
  expect_refused(edited("latitude,longitude", "longitude,latitude"), "swapped", "other way round")
  expect_refused(edited("34.75", "unknown"), "coords", "`latitude`.*\"unknown\" in data row 4")
  expect_refused(edited("latitude", "north"), "coords", "\"north\"")
  expect_refused(edited("Pass", "Pass, high"), "file", "row 4.*more fields")
  expect_refused(edited("Ford", "\"Ford"), "file", "quote")
  expect_refused(read_quietly(write_export(character(), eol = NULL)), "file", "empty")
  expect_refused(read_quietly(write_export(export_lines[1])), "file", "No row")
  expect_refused(read_quietly(write_export(c("x;y", "512,345;100,250"))), "coords", "thousands")
  expect_refused(read_quietly("absent%s.csv"), "file", "does not exist")
})

test_that("a workbook is read from the sheet and the row that have coordinates", {
  skip_if_not_installed("readxl")
  rows <- list(
    list("An export"), list("latitude", "longitude", "geo_precision"),
    list("#geo+lat", "#geo+lon", NA), list(34.25, 68.5, 1), list(NA, NA, NA), list("34,5", 69.5, 3)
  )
  X <- read_quietly(write_workbook(list(Notes = list(list("Codebook")), Data = rows)))
  expect_identical(coords(X), coords(clean[1:2]))
  expect_equal(X$marks, data.frame(geo_precision = c(1, 3)))
  twice <- write_workbook(list(First = rows, Second = rows[1:4]))
  expect_refused(read_quietly(twice), "sheet", "\"First\", \"Second\"")
  expect_identical(read_quietly(twice, sheet = "Second")$n, 1L)
})
