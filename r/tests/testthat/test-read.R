test_that("any counts are read into a table that the other functions take", {
  counts <- data.frame(year = 2001:2012, spawners = 1000 * (1:12), pHOS = 0.25)
  table <- quietly(read_salmon(counts))
  expect_equal(table$wild_spawners, 750 * (1:12))
  expect_identical(table$excluded, rep(FALSE, 12))
  expect_equal(quietly(stock_status(table, generation = 4))$spawners, 750 * (1:12))
})

test_that("options are kept beside the file", {
  file <- file.path(tempdir(), "rivers.csv")
  write.csv(data.frame(Year = 2001:2003, Elk = c(5, 9, 7), Fox = c(80, 20, 60)), file, row.names = FALSE)
  expect_refused(read_salmon(file), "counts_are")
  first <- quietly(read_salmon(file, counts_are = "spawners", save_options = TRUE))
  expect_equal(first$spawners, c(5, 9, 7, 80, 20, 60))
  expect_equal(quietly(read_salmon(file)), first)
})
