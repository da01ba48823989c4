# Two made-up districts in degrees, and a small export that lies in them.
box_at <- function(x, y) {
  sf::st_polygon(list(cbind(x[c(1, 2, 2, 1, 1)], y[c(1, 1, 2, 2, 1)])))
}

two_districts <- function() {
  sf::st_sfc(box_at(c(68, 69), c(34, 35)), box_at(c(69, 70), c(34, 35)), crs = 4326)
}

# With short edges, which keep their shape in any coordinate system.
finely <- function(regions) {
  sf::st_set_crs(sf::st_segmentize(sf::st_set_crs(regions, NA), 0.03), sf::st_crs(regions))
}

export_lines <- c(
  "id,place,latitude,longitude,where_prec,weight",
  "007,Caf\u00e9,34.25,68.5,1,1.5",
  "008,\"North, \"\"upper\"\"\",34.5,69.5,3,2.25",
  "009,Ford,34.5,69.5,3,",
  "010,Pass,34.75,68.125,2,4"
)

write_export <- function(lines = export_lines, extension = ".csv", encoding = "UTF-8", eol = "\n",
                         start = raw(), open = file, envir = parent.frame()) {
  path <- withr::local_tempfile(fileext = extension, .local_envir = envir)
  text <- enc2utf8(paste0(lines, eol, collapse = ""))
  connection <- open(path, "wb")
  writeBin(c(as.raw(start), iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]), connection)
  close(connection)
  path
}

read_quietly <- function(file, window = two_districts(), ...) {
  suppressMessages(read_events(file, window, ...))
}

zip_up <- function(files, extension = ".zip", folder = dirname(files[1]), envir = parent.frame()) {
  testthat::skip_if(!nzchar(Sys.which("zip")), "zip is not installed")
  path <- withr::local_tempfile(fileext = extension, .local_envir = envir)
  withr::with_dir(folder, utils::zip(path, basename(files), flags = "-qr"))
  path
}

# A minimal workbook: `sheets` is a named list of lists of rows.
write_workbook <- function(sheets, envir = parent.frame()) {
  folder <- withr::local_tempdir()
  put <- function(name, ...) {
    dir.create(dirname(file.path(folder, name)), FALSE, recursive = TRUE)
    writeLines(paste(c(...), collapse = ""), file.path(folder, name), useBytes = TRUE)
  }
  links <- function(type, target) {
    kind <- "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    link <- '<Relationship Id="r%d" Type="%s%s" Target="%s"/>'
    c("<Relationships>", sprintf(link, seq_along(target), kind, type, target), "</Relationships>")
  }
  cell <- function(value) {
    as_text <- '<c t="inlineStr"><is><t>%s</t></is></c>'
    if (inherits(value, "Date")) {
      return(sprintf('<c s="1"><v>%s</v></c>', value - as.Date("1899-12-30")))
    }
    if (is.na(value)) "<c/>" else sprintf(
      if (is.numeric(value)) "<c><v>%s</v></c>" else as_text, value
    )
  }
  at <- seq_along(sheets)
  put("_rels/.rels", links("officeDocument", "xl/workbook.xml"))
  put("xl/_rels/workbook.xml.rels", links(
    c(rep("worksheet", length(at)), "styles"), c(sprintf("s%d.xml", at), "styles.xml")
  ))
  put("xl/styles.xml", '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>',
      "</styleSheet>")
  put("xl/workbook.xml", '<workbook xmlns:r="r"><sheets>',
      sprintf('<sheet name="%s" sheetId="%d" r:id="r%d"/>', names(sheets), at, at),
      "</sheets></workbook>")
  for (k in at) {
    rows <- lapply(sheets[[k]], function(row) c("<row>", vapply(row, cell, ""), "</row>"))
    put(
      sprintf("xl/s%d.xml", k), "<worksheet><sheetData>", unlist(rows), "</sheetData></worksheet>"
    )
  }
  zip_up(file.path(folder, c("_rels", "xl")), ".xlsx", envir = envir)
}

example_districts <- function() {
  testthat::skip_if_not_installed("sf")
  sf::st_read(spatmmc_example("districts"), quiet = TRUE)
}

example_events <- function() {
  read_quietly(spatmmc_example("events"), example_districts())
}

printed <- function(x) {
  gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

numbers_in <- function(text, pattern) {
  as.numeric(regmatches(text, regexec(pattern, text))[[1]][-1])
}
