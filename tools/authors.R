# Turns `cargo metadata` on standard input into credits.
input <- file("stdin", "rb")
crates <- jsonlite::fromJSON(input)$packages
close(input)
crates <- crates[!is.na(crates$source), ]
authors <- vapply(crates$authors, function(names) toString(sub("\\s*<.*", "", names)), "")
authors[!nzchar(authors)] <- paste("the", crates$name, "contributors")[!nzchar(authors)]
credits <- paste0("\n", crates$name, " ", crates$version, " (", crates$license, ")\n  ", authors)
writeLines(sort(credits, method = "radix"), useBytes = TRUE)
