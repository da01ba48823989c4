test_that("any quoting, separator and line end gives all the rows or a classed error", {
  withr::local_seed(1)
  refused <- vapply(1:600, function(trial) {
    drawn <- random_table()
    X <- read_text_as_file(drawn$text)
    if (inherits(X, "spatmmc_error") && drawn$is_standard) {
      expect_match(conditionMessage(X), "look like rows")
      X <- read_text_as_file(drawn$text, quote = "\"")
    }
    if (inherits(X, "spatmmc_error")) {
      expect_false(drawn$is_standard || inherits(X, "spatmmc_error_internal"))
      return(TRUE)
    }
    expect_length(lost_rows(drawn, X), 0)
    if (drawn$is_standard) {
      expect_equal(coords(X), drawn$table[c("x", "y")], label = encodeString(drawn$text))
      # A column of nothing but numbers and blanks is given a type.
      for (name in names(Filter(is.character, X$marks))) {
        expect_identical(replace(X$marks[[name]], is.na(X$marks[[name]]), ""), drawn$table[[name]])
      }
    }
    FALSE
  }, TRUE)
  # Three styles of five break the standard, yet most of their files have only one reading.
  expect_lt(mean(refused), 0.35)
})

test_that("stray quotes in an unquoted file are text, wherever they are", {
  for (odd in c("\"Old\" mill", "\"unclosed", "\"", "5\" shell", "\"a\"\"")) {
    for (row in c(1, 60, 120)) {
      place <- replace(rep("field", 120), row, odd)
      lines <- c("x\tplace\ty", paste(1:120, place, 120:1, sep = "\t"))
      X <- read_text_as_file(paste0(lines, "\n", collapse = ""))
      expect_equal(cbind(coords(X), X$marks), data.frame(x = 1:120, y = 120:1, place))
    }
  }
})

test_that("rows between two quotes are refused, and either remedy works", {
  text <- "Title\nx,y,note\n1,1,ok\n2,2,\"from\n3,3,between\n4,4,to 5\"\n"
  expect_match(conditionMessage(read_text_as_file(text)), "Data row 2 .line 4.*look like rows")
  expect_identical(read_text_as_file(text, quote = "")$x, c(1, 2, 3, 4))
  expect_identical(read_text_as_file(text, quote = "\"")$x, c(1, 2))
  expect_s3_class(read_text_as_file(text, quote = "'"), "spatmmc_error_quote")
})

test_that("what R's own writers make is read back", {
  table <- data.frame(x = 1:3, y = 3:1, note = c("say \"hi\", twice", "two\nlines", "C:\\dir"))
  path <- withr::local_tempfile(fileext = ".csv")
  for (method in c("double", "escape")) {
    write.table(table, path, sep = ",", qmethod = method, row.names = FALSE)
    expect_identical(read_quietly(path, square(4))$marks, table["note"])
  }
})

test_that("every line that is not simply a row is counted in the message", {
  lines <- c(
    "9,9,a row above the header", "x,y,note", "1,1,\"two", "lines\"", ",,", "2,2", "x,y,note",
    "3,3,\"Old\" mill", "NA"
  )
  said <- capture_messages(X <- read_events(write_export(lines), square(10)))
  expect_identical(X$x, c(1, 2, 3))
  expect_identical(strsplit(said, "\n")[[1]], c(
    "Read 3 events.", "Skipped 1 line above the header.",
    "Fields are missing from 2 rows (the first is data row 3), and were left empty at the end.",
    "A quoted field runs over several lines in 1 row (data row 1).",
    "A stray quote was kept as text in 1 row (data row 5).",
    "Skipped 2 rows (the first is data row 2) of tags, headings or nothing.",
    "Left out 1 row: no coordinates (1). See `dropped_events()`."
  ))
})

test_that("a header may have a line break in a name, but not come again in another order", {
  for (header in c("\"Event\nID\",x,y", "x,\"Event\r\nID\",y")) {
    X <- read_text_as_file(paste0(header, "\n2,2,2\n3,3,3\n"))
    expect_identical(c(X$x, X$y), c(2, 3, 2, 3))
    expect_match(names(X$marks), "^Event\\s+ID$")
  }
  pasted <- read_text_as_file("x,y,a,b\n1,1,1,u\nx,y,b,a\n2,2,v,3\n")
  expect_match(conditionMessage(pasted), "Data row 2.*another order")
})

test_that("a quote never pairs the x of one line with the y of another", {
  text <- "x,note,y\n1,plain,6\n5,\"mill,2\nrubbish\",1\n"
  expect_s3_class(read_text_as_file(text), "spatmmc_error_file")
  expect_identical(read_text_as_file(text, quote = "\"")$y, c(6, 1))
})
