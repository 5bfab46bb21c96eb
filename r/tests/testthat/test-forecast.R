test_that("a forecast takes a past year, the agency's figures and a rule by stock", {
  theirs <- data.frame(stock = "Cultus", year = 2009:2010, forecast = c(5000, 9000))
  run <- quietly(forecast_run(
    broods,
    year = 2010, agency = theirs, rule = list(Cultus = data.frame(rate = 0.2))
  ))
  expect_equal(summary(run)$agency, 9000)
  expect_equal(max(quietly(get_table(run, "record"))$year), 2009)
  expect_equal(quietly(get_table(run, "season"))$catch, 0.2 * summary(run)$median)
  expect_true(file.exists(quietly(write_report(run, tempfile(fileext = ".html")))))
  expect_refused(forecast_run(broods, year = 2100), "too long before 2100")
})
