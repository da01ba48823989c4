test_that("case, accents and punctuation make no difference", {
  names <- c(
    "S\u00e3o Jos\u00e9", "SAO-JOSE", "Sa\u0303o  Jose\u0301.",
    iconv("S\u00e3o Jos\u00e9", "UTF-8", "latin1"), "S\xe3o Jos\xe9"
  )
  expect_identical(spellings(names)$whole, rep("saojose", 5))
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(spellings(names)$whole, rep("saojose", 5))
})

test_that("words for a kind of region are dropped, unless they are the whole name", {
  names <- c("Qa\u1e11\u0101\u2019 ar Ram\u0101d\u012b", "Al-Ramadi", "Ramadi District", "The City")
  expect_identical(spellings(names)$bare, c(rep("ramadi", 3), "thecity"))
})

test_that("transliterations sound alike, and different names and numbers do not", {
  sound <- function(...) spellings(c(...))$sound
  expect_identical(sound("Fallujah", "Mawsil", "Qa'im"), sound("Falluja", "Mosul", "Kaim"))
  expect_identical(anyDuplicated(sound("Ward 1", "Ward 11", "A", "E", "Balad", "Baladruz")), 0L)
})

test_that("other scripts are kept, and blanks are missing", {
  kyiv <- "\u043a\u0438\u0457\u0432"
  expect_identical(spellings(c(kyiv, "", NA, " - ", "N/A"))$sound, c(kyiv, NA, NA, NA, NA))
})
