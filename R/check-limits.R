# Far above real use, and low enough to refuse before memory runs out.
limits <- list(
  r = 1e5, pixels = 2^24, threads = 1024, replicates = 1e6, rows = 5e7, bytes = 2e9, counted = 1e7
)

check_file_size <- function(bytes) {
  if (bytes > limits$bytes) {
    abort("limit", "A text file can have at most 2 GB once unpacked. Split `file`.")
  }
  bytes
}
