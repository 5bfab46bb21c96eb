test_that("each object prints its summary and lists its tables", {
  expect_output(print(fit), "ricker_ar1.*s_msy.*profiles")
  expect_output(print(found), "Cultus.*projections")
  expect_output(print(result), "p_recovery.*trajectories")
  expect_output(print(searched), "best is")
  expect_output(print(scores), "crps")
  expect_output(print(noisy), "Late-run")
})

test_that("each object draws on the current device", {
  for (x in list(fit, found, result, searched, scores, noisy)) {
    grDevices::pdf(NULL)
    grDevices::dev.control("enable")
    quietly(plot(x))
    expect_gt(length(grDevices::recordPlot()[[1]]), 0)
    grDevices::dev.off()
  }
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_refused(plot(result, action = 4), "from 1 to 3")
  expect_refused(plot(result, "trade_off", mark = c(Today = 0)), "from 1 to 3")
  expect_refused(plot(fit, "profiles", goal = c(9000, 4000)), "above upper")
})

test_that("a search's best rule can be run again", {
  again <- simulate_rules(noisy, searched$best, trials = 1000, seed = searched$result$seed)
  expect_equal(summary(again)$p_recovery, summary(searched)$p_recovery)
})

test_that("reports are written", {
  for (x in list(found, result)) {
    path <- quietly(write_report(x, tempfile(fileext = ".html")))
    expect_true(any(grepl("Cultus", readLines(path, warn = FALSE))))
  }
})

test_that("saved objects open again", {
  expect_identical(draws(load_result(save_result(fit, tempfile()))), draws(fit))
  opened <- scenario(save_result(scenario(result), tempfile(fileext = ".toml")))
  expect_identical(summary(simulate_rules(opened, rules, trials = 1000, seed = 2)), summary(result))
  expect_identical(scenario(found)$stock, "Cultus")
})

test_that("an object from saveRDS says what to do", {
  expect_refused(summary(unserialize(serialize(fit, NULL))), "save_result")
})

test_that("a saved assessment is compared with a new one", {
  opened <- load_result(path <- save_result(found, tempfile(fileext = ".cultus")))
  expect_identical(summary(opened), summary(found))
  revised <- broods
  revised$spawners[revised$brood_year == 2023] <- 500
  for (since in list(path, opened)) {
    again <- quietly(assess(revised[1:3], since = since))
    counts <- get_table(again, "count_changes")
    expect_equal(counts$after[counts$change == "revised"], 500)
  }
})

test_that("Alaska's review has the years against the goal, and no status", {
  review <- quietly(assess(broods, policy = "alaska", goal = c(500, 1000)))
  expect_true(is.na(summary(review)$status))
  expect_equal(summary(review)$years_above, sum(tail(broods$spawners, 10) > 1000))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(review), review)
})
