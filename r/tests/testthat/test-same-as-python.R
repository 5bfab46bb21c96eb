folder <- tempfile()
dir.create(folder)
python <- reticulate::import("sys")$executable
stopifnot(system2(python, shQuote(c(test_path("expected.py"), data_folder, folder))) == 0)

from_python <- function(name, like) {
  file <- file.path(folder, paste0(name, ".csv"))
  modes <- unname(vapply(like, function(x) if (is.factor(x)) "character" else class(x), ""))
  read.csv(file, check.names = FALSE, colClasses = modes, encoding = "UTF-8")
}

expect_same <- function(table, name) {
  table[] <- lapply(table, function(x) if (is.factor(x)) as.character(x) else x)
  expect_gt(nrow(table), 0)
  expect_equal(table, from_python(name, table), tolerance = 1e-12)
}

test_that("tables are read alike", {
  expect_same(broods, "broods")
  expect_same(quietly(read_runs(file.path(data_folder, "runs.csv"))), "runs")
})

test_that("a fit is the same", {
  expect_same(summary(fit, curve = "mean", level = 0.8), "fit")
  expect_same(predict(fit, c("2024" = 500, "2025" = 80), draws = 50), "predict")
  expect_same(get_table(fit, "profiles", spawners = 4000), "profiles")
  own <- draws(fit)
  expect_same(cbind(chain = own$.chain, own[!startsWith(names(own), ".")]), "draws")
})

test_that("hindcasts, status and assessments are the same", {
  expect_same(summary(scores), "hindcast")
  expect_same(quietly(stock_status(broods, generation = 4, lower = 5000, upper = 18000)), "status")
  expect_same(summary(found), "assess")
  expect_same(get_table(found, "projections"), "projections")
})

test_that("simulations and searches are the same", {
  expect_same(summary(result), "simulate")
  expect_same(summary(searched), "search")
  expect_same(sensitivity(noisy, list(harvest_rate_sd = 0.1), trials = 1000), "sensitivity")
  fitted <- quietly(scenario_from_fits(fit, ages = c("4" = 0.9, "5" = 0.1), price = 8))
  expect_same(summary(quietly(simulate_rules(fitted, trials = 1000))), "fitted")
})

test_that("R's second action is Python's action 1", {
  table <- get_table(result, "trajectories", actions = 2, stocks = "Cultus")
  expect_identical(unique(table$action), 2L)
  table$action <- 1L
  expect_same(table, "trajectories")
  expect_refused(get_table(result, "trajectories", actions = 0), "from 1 to 3")
})

test_that("a mixed-stock fishery is the same", {
  two <- rbind(broods, transform(tail(broods, 40), stock = "Other"))
  groups <- data.frame(stock = factor(c("Cultus", "Other")), en_route_mortality = c(NA, 0.3))
  mixed <- quietly(simulate_rules(mixed_stock_scenario(two, groups), trials = 200))
  expect_same(transform(get_table(mixed, "by_stock"), action = action - 1L), "mixed")
  fishery <- quietly(cultus::mixed(two, groups, trials = 200))
  expect_equal(summary(fishery)$extra_collapse, summary(mixed)$extra_collapse)
  expect_equal(summary(simulate_rules(scenario(fishery), trials = 200)), summary(mixed))
  expect_true("failing_now" %in% get_table(fishery, "notices")$code)
  expect_true(file.exists(write_report(fishery, tempfile(fileext = ".html"))))
})

test_that("a forecast is the same", {
  table <- summary(quietly(forecast_run(broods, seed = 4)))
  expect_same(table[names(table) != "note"], "forecast")
})

test_that("broods can be left out", {
  whole <- quietly(fit_stock(broods, model = "ricker_drift"))
  fewer <- quietly(fit_stock(broods, model = "ricker_drift", exclude = c(1990, 1991)))
  expect_equal(setdiff(residuals(whole)$brood_year, residuals(fewer)$brood_year), c(1990, 1991))
})
