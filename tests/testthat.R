library(testthat)
library(spatmmc)

test_check("spatmmc")
