# The look of `write_report()`. htmltools escapes every text, so a file's content cannot be markup.

report_page <- function(title, findings, sections) {
  tags <- htmltools::tags
  answers <- Map(function(question, answer) {
    list(tags$dt(question), tags$dd(answer))
  }, names(findings), findings, USE.NAMES = FALSE)
  htmltools::tagList(
    tags$head(
      tags$title(title), tags$meta(name = "viewport", content = "width=device-width"),
      tags$style(htmltools::HTML(report_style))
    ),
    tags$main(
      tags$h1(title), tags$dl(answers), unname(sections),
      tags$footer(html_text(
        "Written by spatmmc ", format(utils::packageVersion("spatmmc")), " on ", format(Sys.Date()),
        "; see `citation(\"spatmmc\")`. Clustering is not proof of contagion: any cause that the ",
        "baseline leaves out shows here too."
      ))
    )
  )
}

report_style <- "
main { max-width: 46rem; margin: 2rem auto; padding: 0 1rem; color: #222;
  font: 1rem/1.5 system-ui, sans-serif; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
dl { background: #eef5fa; padding: 0.3rem 1.2rem 1rem; }
dt { font-weight: bold; margin-top: 0.8rem; }
dd { margin: 0; }
img { max-width: 100%; height: auto; }
pre { background: #f6f6f6; padding: 0.8rem; overflow-x: auto; font-size: 0.85rem; }
.remark { border-left: 4px solid #e69f00; padding-left: 0.8rem; white-space: pre-line; }
table { border-collapse: collapse; margin: 1.2rem 0; width: 100%; }
caption { text-align: left; font-weight: bold; }
th, td { padding: 0.2rem 0.5rem; text-align: right; border-bottom: 1px solid #ddd; }
th:first-child, td:first-child { text-align: left; }
summary { cursor: pointer; color: #0072b2; }
footer { margin-top: 2.5rem; font-size: 0.85rem; color: #555; }
"

html_section <- function(heading, ...) {
  htmltools::tags$section(htmltools::tags$h2(heading), ...)
}

# For our own prose only. Answers and remarks quote users' text, whose backticks are no markup.
html_text <- function(...) {
  text <- gsub("`([^`]+)`", "<code>\\1</code>", htmltools::htmlEscape(paste0(...)))
  htmltools::tags$p(htmltools::HTML(text))
}

html_remarks <- function(remarks) {
  lapply(remarks, function(remark) htmltools::tags$p(class = "remark", remark))
}

html_printed <- function(x, folded = NULL, show = print) {
  old <- options(width = 84)
  on.exit(options(old))
  html_lines(utils::capture.output(show(x)), folded)
}

html_code <- function(...) {
  html_lines(c(...), "In R")
}

# `folded` is the label to click, if they start hidden.
html_lines <- function(lines, folded) {
  block <- htmltools::tags$pre(paste(lines, collapse = "\n"))
  if (is.null(folded)) block else htmltools::tags$details(htmltools::tags$summary(folded), block)
}

html_table <- function(table, caption) {
  tags <- htmltools::tags
  row_of <- function(cells, tag) tags$tr(lapply(unname(cells), tag))
  rows <- lapply(seq_len(nrow(table)), function(k) row_of(unlist(table[k, ]), tags$td))
  tags$table(tags$caption(caption), row_of(names(table), tags$th), rows)
}

#' @param code Code that draws.
#' @param alt String: for those who cannot see it.
#' @param height Number: as a share of the width.
#' @param margins Numeric vector, in lines.
#' @noRd
html_plot <- function(code, alt, height = 0.58, margins = c(4.2, 4.2, 2.2, 0.6)) {
  htmltools::plotTag(
    {
      graphics::par(mar = margins)
      force(code)
    },
    alt, width = 720, height = round(720 * height), pixelratio = 2, suppressSize = "y",
    deviceArgs = list(pointsize = 14)
  )
}
