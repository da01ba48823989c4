# Builds the site, with the pages of docs/, which pkgdown does not know, in the same frame.
options(pkgdown.internet = FALSE)
site <- pkgdown::as_pkgdown()
pkgdown::build_site(site, new_process = FALSE, install = FALSE)

dir.create(file.path(site$dst_path, "docs"), showWarnings = FALSE)
for (page in Sys.glob("docs/*.md")) {
  lines <- gsub(".md)", ".html)", readLines(page), fixed = TRUE)
  html <- system2("pandoc", "--from gfm", stdout = TRUE, input = lines[-1])
  body <- gsub("<table>", '<table class="table">', paste(html, collapse = "\n"), fixed = TRUE)
  content <- list(pagetitle = sub("^# ", "", lines[1]), body = body)
  pkgdown::render_page(site, "title-body", content, sub("md$", "html", page))
}
