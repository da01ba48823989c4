# What the name of a column says about the dates in it.

# The first that matches is the name's role.
date_roles <- c(
  code = "approx ?date|(date|time) ?prec.*", weekday = "day ?of ?week|week ?day|\\bdow\\b",
  datetime = "date ?time|time ?stamp|epoch|unix( time)?|\\bat$|\\bts$",
  date = "(?<!up|li|di|man)date(?!d)|\\bdt\\b|fecha|datum",
  yday = "day ?of ?year|\\b(doy|yday)\\b", day = "day( ?of ?month|num|no)?\\b|\\b(dd|dy|dom)\\b",
  week = "(year ?)?(week( ?of ?year|num|no|number)?\\b|\\b(wk|woy|ww)\\b)",
  month = paste0(
    "(year ?)?month( ?of ?year|num|no|number|name)?\\b|year ?mon\\b|yyyy ?mm|",
    "(?<!hh )\\b(ym|mm|mo|mon|mth|mnth)\\b"
  ),
  quarter = "(year ?)?(quarter|\\bqtr)\\b", year = "year\\b|\\b(yr|yyyy)\\b",
  hour = "hour( ?of ?day)?\\b|\\bhr\\b", minute = "minute\\b",
  half = "\\b(am ?pm|meridie[mn])\\b",
  time = "time( ?of ?day)?\\b|\\btm\\b|clock|hh ?mm|\\bhora\\b"
)

# What a date is the date of. The first that matches counts.
date_topics <- c(
  other = paste0(
    "updat|modif|edit|\\blast|birth|\\bdob|born|outcome|source|publi|extract|export|load|access|",
    "clos|clear|resol|court|expir|discharg|fiscal|census|respon|durat|elaps|arriv"
  ),
  report = "report|\\brpt|record|receiv|creat|enter|entry|notif|regist|filed|added",
  event = "\\b(occ|occur\\w*|incident|inc|offen[cs]e|crime|event|attack|onset|when|happen\\w*)\\b"
)

#' @param names Character vector of column names.
#' @return A list of character vectors: each name's `role` in `date_roles`, or `NA`; its `topic` in
#'   `date_topics`, or "unknown"; and its `stem`, the rest, which is empty for the event itself.
#' @noRd
date_name_meanings <- function(names) {
  words <- gsub("([a-z])([A-Z])", "\\1 \\2", iconv(names, "", "ASCII", " "))
  stem <- words <- trim(gsub("[^a-z]+", " ", tolower(words)))
  role <- rep(NA_character_, length(names))
  for (name in names(date_roles)) {
    is_new <- is.na(role) & grepl(date_roles[[name]], words, perl = TRUE)
    role[is_new] <- name
    if (any(is_new)) stem[is_new] <- sub(date_roles[[name]], " ", words[is_new], perl = TRUE)
  }
  topic <- rep("unknown", length(names))
  for (name in rev(names(date_topics))) {
    topic[grepl(date_topics[[name]], stem, perl = TRUE)] <- name
  }
  filler <- "\\b(of|on|the|no|num|number|name|iso|epi|mmwr|cdc|calendar|local)\\b| "
  stem <- gsub(paste0(date_topics[["event"]], "|", filler), "", stem, perl = TRUE)
  topic[!nzchar(stem) & !is.na(role)] <- "event"
  list(role = role, topic = topic, stem = stem)
}

plain_name <- function(names) {
  gsub("[^a-z]", "", tolower(names))
}

# For each name, the number of its column or `NA`.
date_columns_called <- function(names, table) {
  find <- function(name) matching_columns(name, names(table), plain_name)[1]
  vapply(names, find, 0L, USE.NAMES = FALSE)
}
