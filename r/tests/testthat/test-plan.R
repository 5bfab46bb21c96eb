test_that("a plan takes its interventions as a list, and gives its tables, scenario and report", {
  repair <- list(kind = "gain", stage = "recruits", survival = c(2, 4), cost = c(1e6, 3e6))
  made <- quietly(recovery_plan(
    broods[c("stock", "brood_year", "spawners", "recruits")], list(interventions = list(Lake = repair)),
    ages = c("4" = 1), rates = 0.1, gains = 4, trials = 500
  ))
  expect_s3_class(made, "cultus_plan")
  expect_equal(summary(made)$cost, c(0, 1e6, 3e6))
  expect_equal(get_table(made, "needed")$p_recovery, summary(made)$p_recovery[3])
  again <- quietly(simulate_rules(scenario(made), trials = 500))
  expect_equal(summary(again)$p_recovery, summary(made)$p_recovery)
  expect_true(file.exists(write_report(made, tempfile(fileext = ".html"))))
  expect_refused(recovery_plan(broods, mean = "median"), "arithmetic")
})
