# The forms in which the names of districts are compared, since no two sources spell them alike.

# The plain letter under each of these code points, or "_" if it has none. What `iconv()` makes of
# an accent depends on the platform.
accented_letters <- c(0xc0:0x21f, 0x1e00:0x1ef9)
plain_letters <- paste0(
  "aaaaaaaceeeeiiiidnooooo_ouuuuytsaaaaaaaceeeeiiiidnooooo_ouuuuytyaaaaaaccccccccddddeeeeeeee",
  "eegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuu",
  "wwyyyzzzzzzs_______________e________________oo_____________uu____________________________a",
  "aiioouuuuuuuuuu_aaaa____ggkkoooo__j___gg__nnaa____aaaaeeeeiiiioooorrrruuuusstt__hhaabbbbbb",
  "ccddddddddddeeeeeeeeeeffgghhhhhhhhhhiiiikkkkkkllllllllmmmmmmnnnnnnnnoooooooopppprrrrrrrrss",
  "ssssssssttttttttuuuuuuuuuuvvvvwwwwwwwwwwxxxxyyzzzzzzhtwy______aaaaaaaaaaaaaaaaaaaaaaaaeeee",
  "eeeeeeeeeeeeiiiioooooooooooooooooooooooouuuuuuuuuuuuuuyyyyyyyy"
)

# Words for a kind of region, and articles, which sources add or drop at will.
filler_words <- c(
  "district", "province", "governorate", "county", "state", "region", "department", "division",
  "municipality", "commune", "city", "town", "township", "territory", "prefecture", "parish",
  "borough", "lga", "distrito", "provincia", "municipio", "departamento", "departement", "comuna",
  "cercle", "qada", "muhafazat", "wilayat", "woreda", "tehsil", "oblast", "raion", "rayon",
  "of", "the", "de", "al", "el", "ad", "adh", "an", "ar", "as", "ash", "at", "ath", "az"
)

#' Three forms of each name, from the strictest
#'
#' @param names Character vector or factor.
#' @return A data frame, with `NA` for a blank name. `whole` ignores case, accents and punctuation.
#'   `bare` also drops words such as "district". `sound` keeps only the consonants of that, which
#'   transliterations mostly share.
#' @noRd
spellings <- function(names) {
  names <- as.character(names)
  distinct <- unique(names)
  text <- plain_text(distinct)
  words <- strsplit(text, "[^\\p{L}\\p{M}\\p{N}]+", perl = TRUE)
  whole <- vapply(words, paste, "", collapse = "")
  whole[is_missing_text(text) | !nzchar(whole)] <- NA
  bare <- vapply(words, function(own) paste(own[!own %in% filler_words], collapse = ""), "")
  bare <- ifelse(nzchar(bare) & !is.na(whole), bare, whole)
  sound <- gsub("([a-z])\\1+", "\\1", gsub("[aeiouwy]|(?<=[aeiou])h$", "", bare, perl = TRUE))
  sound <- ifelse(nchar(sound) > 1, chartr("q", "k", sound), bare)
  list2DF(lapply(list(whole = whole, bare = bare, sound = sound), `[`, match(names, distinct)))
}

# In lower case, without accents, and without the apostrophes that stand for letters of Arabic.
plain_text <- function(text) {
  is_latin <- Encoding(text) == "latin1" | !validUTF8(text)
  text[is_latin] <- iconv(text[is_latin], "latin1", "UTF-8")
  Encoding(text) <- "UTF-8"
  plain <- strsplit(plain_letters, "")[[1]]
  is_known <- plain != "_"
  text <- chartr(intToUtf8(accented_letters[is_known]), paste(plain[is_known], collapse = ""), text)
  tolower(gsub("['`\u00b4\u2018\u2019\u02b9-\u036f]", "", text, perl = TRUE))
}
