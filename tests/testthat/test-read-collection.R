skip_if_not_installed("sf")

month_of <- function(month, lon = c(68.2, 68.5, 75)) {
  data.frame(Month = month, Longitude = lon, Latitude = 34.5, code = c("1", "2", "3"))
}

# `files` is a list of tables or lines, named by path.
write_folder <- function(files, envir = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = envir)
  for (name in names(files)) {
    path <- file.path(folder, name)
    dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
    if (is.data.frame(files[[name]])) write.csv(files[[name]], path, row.names = FALSE) else
      writeLines(files[[name]], path)
  }
  folder
}

test_that("a download of months is one pattern, as a folder, an archive or a list of files", {
  folder <- write_folder(list(
    "2031-01/2031-01-shire-street.csv" = month_of("2031-01"),
    "2031-01/2031-01-shire-outcomes.csv" = month_of("2031-01")[1:3],
    "2031-02/2031-02-shire-street.csv" = month_of("2031-02", c(69.1, 69.2, 69.3)),
    "codebook.csv" = data.frame(variable = c("Longitude", "Latitude"), meaning = "degrees"),
    "dictionary.csv" = c("Longitude,Latitude", "degrees east,degrees north"),
    "metadata.json" = "{\"title\": \"crimes\"}", "README.txt" = "longitude,latitude"
  ))
  tarball <- withr::local_tempfile(fileext = ".tar.gz")
  withr::with_dir(folder, tar(tarball, compression = "gzip", tar = "internal"))
  streets <- list.files(folder, "street", recursive = TRUE, full.names = TRUE)
  expected <- read_quietly(rbind(month_of("2031-01"), month_of("2031-02", c(69.1, 69.2, 69.3))))
  for (file in list(folder, zip_up(list.files(folder, full.names = TRUE)), tarball, streets)) {
    said <- capture_messages(X <- read_events(file, two_districts()))
    expect_match(said, "Read 5 events.*Joined 2 files")
    expect_identical(grepl("Did not read 5 other files", said), length(file) == 1)
    expect_identical(coords(X), coords(expected))
    expect_identical(X$marks, data.frame(Month = expected$marks$Month, code = c(1:2, 1:3)))
    expect_identical(dropped_events(X)$row, 3L)
    expect_match(dropped_events(X)$file, "2031-01-shire-street.csv")
  }
  expect_identical(read_quietly(folder, members = "outcomes")$n, 2L)
  expect_refused(read_quietly(folder, members = "absent"), "members")
})

test_that("files are joined by their columns' names, and no value is lost", {
  folder <- write_folder(list(
    a.csv = c("lon,lat,id,size", "68.5,34.5,100000,1.5"),
    b.csv = c("ID;LAT;LON;size;late", "007;34,25;69,5;2,5;yes")
  ))
  files <- list.files(folder, full.names = TRUE)
  expect_message(X <- read_events(files, two_districts()), "Some files lack \"late\"")
  expected <- read_quietly(data.frame(lon = c(68.5, 69.5), lat = c(34.5, 34.25)))
  expect_identical(coords(X), coords(expected))
  expect_identical(
    X$marks, data.frame(id = c("100000", "007"), size = c(1.5, 2.5), late = c(NA, "yes"))
  )
})

test_that("what could count twice, or is another kind of table, or is damaged, is said", {
  towns <- data.frame(town = "A", people = 9, Longitude = 68.3, Latitude = 34.3)
  mixed <- write_folder(list(events.csv = month_of("a"), towns.csv = towns))
  expect_refused(read_quietly(mixed), "file", "different kinds.*`members`")
  expect_identical(read_quietly(mixed, members = "^events")$n, 2L)
  twice <- write_folder(list(a.csv = month_of("a"), b.csv = month_of("a")))
  expect_warning(read_quietly(twice), class = "spatmmc_warning_repeated_file")
  formats <- write_folder(list(events.csv = month_of("a")))
  saveRDS(month_of("a"), file.path(formats, "events.rds"))
  expect_identical(read_quietly(formats)$n, 2L)
  damaged <- write_folder(list(a.csv = month_of("a"), b.csv = c("lon,lat", "68.5,34.5,extra")))
  expect_refused(read_quietly(damaged), "file", "In b.csv: Data row 1")
  expect_refused(read_quietly(write_folder(list(a.pdf = "%PDF"))), "file", "no table.*a.pdf")
})

test_that("R's own files hold events and boundaries", {
  paths <- replicate(4, tempfile())
  paths <- withr::local_file(paste0(paths, c(".rds", ".RData", ".rds", ".rds")))
  events <- month_of("a")
  saveRDS(events, paths[[1]])
  version <- 25.1
  save(events, version, file = paths[[2]])
  saveRDS(two_districts(), paths[[3]])
  saveRDS(1:3, paths[[4]])
  for (path in paths[1:2]) {
    expect_identical(read_quietly(path, paths[[3]]), read_quietly(events))
  }
  expect_refused(read_quietly(paths[[4]]), "file", "one data frame")
})

test_that("one layer of each kind in a file is not ambiguous, and two are", {
  path <- withr::local_tempfile(fileext = ".gpkg")
  points <- sf::st_as_sf(month_of("a"), coords = 2:3, crs = 4326)
  sf::write_sf(data.frame(style = "default"), path, "layer_styles")
  sf::write_sf(two_districts(), path, "districts")
  sf::write_sf(points, path, "events")
  expect_equal(coords(read_quietly(path, path)), coords(read_quietly(points)))
  sf::write_sf(two_districts()[1], path, "west")
  expect_refused(read_quietly(path, path), "window", "\"districts\", \"west\"")
})

test_that("names that a shapefile shortened are recognised", {
  X <- ppp(1:2 / 3, 1:2 / 3)
  short <- list(
    ACLED = c("geo_precis", "g_prcsn"), GTD = c("specificit", "spcfcty"), GED = "whr_prc"
  )
  for (source in names(short)) {
    for (name in short[[source]]) {
      X <- set_table_marks(X, setNames(data.frame(1:2), name))
      expect_identical(precision_code(X)[1:2], list(column = name, source = source))
    }
  }
  expect_identical(named_column("where_prec", X)$column, "whr_prc")
  expect_null(precision_code(set_table_marks(X, data.frame(specific = 1:2, geo = 1:2))))
  table <- data.frame(east_of_gr = 1, north_of_e = 2)
  expect_identical(read_quietly(table, square(3), c("east_of_greenwich", "north_of_equator"))$y, 2)
})

test_that("a tag or a remark in a workbook does not turn dates into numbers", {
  skip_if_not_installed("readxl")
  days <- as.Date("2021-03-01") + 0:1
  rows <- list(
    list("day", "lon", "lat", "ended", "size"), list("#date", "#geo+lon", "#geo+lat", NA, "#x"),
    list(days[1], 68.5, 34.5, days[2], 44256), list(days[2], 69.5, 34.5, "unknown", 2)
  )
  expect_identical(read_quietly(write_workbook(list(Data = rows)))$marks, data.frame(
    day = .POSIXct(86400 * as.numeric(days), "UTC"), ended = c("2021-03-02", "unknown"),
    size = c(44256L, 2L)
  ))
})

test_that("files that overlap in part, or in another format, are named", {
  events <- data.frame(id = 1:40, lon = 68 + 1:40 / 41, lat = 34.5, geo_precision = 1:2)
  folder <- write_folder(list(early.csv = events[1:25, ], late.csv = events[21:40, ]))
  expect_warning(read_quietly(folder), "has 5 rows", class = "spatmmc_warning_repeated_file")
  layer <- sf::st_transform(sf::st_as_sf(events[26:40, ], coords = 2:3, crs = 4326), 32642)
  unlink(file.path(folder, "late.csv"))
  suppressWarnings(sf::write_sf(layer, file.path(folder, "late.shp")))
  expect_no_warning(X <- read_quietly(folder))
  expect_equal(X$marks, events[c("id", "geo_precision")])
  expect_equal(coords(X), coords(read_quietly(events)))
  unlink(file.path(folder, "late.prj"))
  expect_refused(read_quietly(folder), "crs", "late.shp")
  write.csv(cbind(events[26:40, -(2:3)], sf::st_coordinates(layer)), file.path(folder, "early.csv"),
            row.names = FALSE)
  expect_warning(read_quietly(folder, crs = 32642), "has 15 rows")
})

test_that("archives may hold archives, compressed text and text under any extension", {
  folder <- write_folder(list(a.txt = month_of("a"), b.csv = month_of("b"), "~$c.xlsx" = "lock"))
  file.copy(zip_up(file.path(folder, "b.csv")), file.path(folder, "b.zip"))
  unlink(file.path(folder, "b.csv"))
  withr::with_connection(list(packed = gzfile(file.path(folder, "c.csv.gz"), "w")), {
    write.csv(month_of("c"), packed, row.names = FALSE)
  })
  said <- capture_messages(
    X <- read_events(zip_up(list.files(folder, full.names = TRUE)), two_districts())
  )
  expect_identical(X$marks$Month, rep(c("a", "b", "c"), each = 2))
  expect_no_match(said, "Did not read")
})
