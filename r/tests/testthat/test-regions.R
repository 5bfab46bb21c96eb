twins <- rbind(broods, transform(broods, stock = "Twin"))

test_that("stocks of one region are forecast together, and strangers apart", {
  spawners <- list(Cultus = c("2030" = 500), Twin = c("2030" = 800))
  correlation <- function(...) {
    drawn <- predict(quietly(fit_together(twins, draws = 250, ...)), spawners, draws = 4000)
    expect_named(drawn, c("draw", "stock", "brood_year", "recruits"))
    do.call(cor, unname(split(log(drawn$recruits), drawn$stock)))
  }
  expect_gt(correlation(), 0.25)
  expect_lt(abs(correlation(regions = c(Cultus = "North", Twin = "South"))), 0.06)
})

test_that("a covariate takes its lag and its future from named vectors", {
  recent <- broods[broods$brood_year >= 1990, ]
  sea <- data.frame(year = 1990:2023, sst = 10 + sin(1990:2023))
  warm <- quietly(assess(
    recent,
    rates = 0, trials = 500, covariates = c(sst = 2), covariate_file = sea,
    covariate_path = list(sst = c("2026" = 11, "2027" = 11))
  ))
  expect_equal(get_table(warm, "covariates")$lag, 2)
  expect_setequal(get_table(warm, "what_if")$future, c("default", "supposed"))
  expect_equal(get_table(warm, "groups")$tested, 1)
})
