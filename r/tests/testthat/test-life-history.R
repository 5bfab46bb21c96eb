chinook <- function() {
  path <- tempfile(fileext = ".toml")
  writeLines(c(
    'stock = "Alder"', "first_year = 2023", "years = 200", "spawners = [4000, 4000, 4000, 4000, 4000]",
    "ages = { 3 = 0.2, 4 = 0.5, 5 = 0.3 }", "rule = { rate = 0.25 }",
    'recruits = { curve = "ricker", alpha = 3, beta = 0.0002, sigma = 0 }'
  ), path)
  scenario(path, list(
    ocean = list(
      survival = c("3" = 0.75, "4" = 0.8), vulnerability = c("3" = 0.5), kept = c("3" = 0.4),
      release_mortality = 0.25
    ),
    eggs = list(
      fecundity = c("3" = 3000, "4" = 4500, "5" = 6000), female_share = c("3" = 0.1, "4" = 0.5, "5" = 0.7)
    )
  ))
}

test_that("a sea fishery, eggs and their reference points reach R", {
  points <- reference_points(chinook(), ocean_rate = 0.2, mixed_rate = 0.25)
  expect_equal(c(points$s_msy, points$s_gen), c(2527, 1036), tolerance = 1e-3)
  plan <- list(ocean = list(rate = 0.2), mixed = list(rate = 0.25))
  run <- suppressMessages(suppressWarnings(simulate_rules(chinook(), plan, trials = 1)))
  catch <- get_table(run, "trajectories", quantity = "ocean_catch")$ocean_catch_median
  expect_equal(tail(catch, 1), 1119.8, tolerance = 1e-3)
})

test_that("a search takes a rule of points, and gives one that can be run", {
  rule <- list(points = list(c(1000, 0.05), c(8000, 0.5)))
  best <- search_rules(chinook(), rule = rule, by = "annual_catch", trials = 2)$best
  both <- summary(simulate_rules(chinook(), list(rule, best), trials = 1))
  expect_gt(both$annual_catch[2], both$annual_catch[1])
})
