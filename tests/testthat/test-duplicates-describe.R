test_that("both ways of counting are right, and named", {
  X <- ppp(c(1, 1, 1, 2, 2, 3, 3.001) / 4, rep(0.5, 7), check = FALSE)
  marks(X) <- data.frame(specificity = c(3, 3, 1, 1, NA, 1, 1), id = 1:7)
  found <- describe_duplicates(X)
  expect_equal(unlist(found[c("locations", "extra_copies", "events_involved")]), c(4, 3, 5),
               ignore_attr = TRUE)
  expect_equal(found$multiplicities$locations, c(2, 1, 1))
  expect_equal(found$by$events_involved, c(2, 2, 1))
  expect_identical(found$near$events, 2)
  expect_identical(nrow(describe_duplicates(X, by = "id")$by), 7L)
  expect_snapshot(found)
  expect_refused(describe_duplicates(X, by = "code"), "by")
})

test_that("clmfires has no duplicate, but is seen to be jittered", {
  found <- describe_duplicates(spatstat.data::clmfires, near = 0.05)
  expect_identical(found$extra_copies, 0)
  expect_equal(found$near$events, sum(nndist(spatstat.data::clmfires) <= 0.05))
  expect_output(print(found), "jittered")
  expect_false(any(grepl("jittered", capture.output(describe_duplicates(spatstat.data::bei)))))
})

test_that("the map sizes each pile's area by its events", {
  X <- ppp(rep(c(0.2, 0.8), c(16, 4)), rep(0.5, 20), check = FALSE)
  drawing <- record_drawing(plot(describe_duplicates(X)))
  sizes <- drawing[names(drawing) == "C_plotXY"][[2]][[7]]
  expect_equal(sizes[1] / sizes[2], 2)
})
