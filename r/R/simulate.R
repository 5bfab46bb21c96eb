#' Get or change a scenario
#'
#' A scenario describes the stocks, the fishery and the objectives. `scenario_from_fits()` makes one
#' that starts where the counts end, with a rule and objectives from the reference points.
#'
#' @param x A preset's name (`"late-run"` or `"hatchery-predator"`), the path of a TOML file, a
#'   scenario, a result, an assessment or a plan.
#' @param changes A named list of dotted keys and their new values. `NULL` removes a key. Where a
#'   key takes a list and you have one value, write `list(value)`.
#' @param stock The stock of an assessment, where it holds several.
#' @param focal The fit of the stock that drives the rule and the objectives.
#' @param companions A list of the fits of other stocks in the same fishery.
#' @param ... Further arguments of `cultus.scenario_from_fits`, such as `price`, or
#'   `ages = c("4" = 0.9, "5" = 0.1)`.
#' @return A scenario. [save_result()] writes it as a TOML file, which shows every key.
#' @examples
#' scenario("late-run", list(smolts.sigma = 0.6, companions.Harrison = NULL))
#' @export
scenario <- function(x, changes = NULL, stock = NULL) {
  if (inherits(x, "cultus_assessment")) {
    x <- call_python("scenario", list(stock = stock), x)
  } else if (!is.null(stock)) {
    refuse("stock: applies only to an assessment.")
  } else if (inherits(x, c("cultus_mixed", "cultus_plan"))) {
    x <- call_python("scenario", list(), x)
  } else if (inherits(x, "cultus_result")) {
    x <- call_python("scenario_of", list(result = x))
  } else if (!inherits(x, "cultus_scenario")) {
    x <- call_python("scenario", list(source = x))
  }
  if (length(changes)) call_python("replace", list(changes = changes), x) else x
}

#' @rdname scenario
#' @export
scenario_from_fits <- function(focal, companions = NULL, ...) {
  call_python("scenario_from_fits", list(focal = focal, companions = without_names(companions), ...))
}

#' Compare harvest rules for a mixed-stock fishery
#'
#' Fits every stock of a table, and finds what each of several rules adds to its risk of collapse.
#' These call `cultus.mixed` and `cultus.mixed_stock_scenario`.
#'
#' @param table A brood table or a run table of several stocks, as a data frame or a file.
#' @param groups A data frame or a file with a row for each `stock` to keep. Its other columns may
#'   include `group`, `en_route_mortality` and `vulnerability`. By default all stocks share one fishery.
#' @param ... Further arguments, such as `model`, `ages`, `price`, `exclude`, `benchmarks` or `future`.
#' @return `mixed()` gives a fishery, whose `summary()` has a row for each rule. See also [get_table()]
#'   and [write_report()]. `mixed_stock_scenario()` gives its scenario, for [simulate_rules()].
#' @examples
#' \dontrun{
#' groups <- data.frame(stock = c("Chilko", "Cultus"), group = c("Summer", "Late"))
#' get_table(mixed("fraser.csv", groups), "by_stock")
#' }
#' @export
mixed <- function(table, groups = NULL, ...) {
  call_python("mixed", list(table = table, groups = groups, ...))
}

#' @rdname mixed
#' @export
mixed_stock_scenario <- function(table, groups = NULL, ...) {
  call_python("mixed_stock_scenario", list(table = table, groups = groups, ...))
}

#' Simulate harvest control rules
#'
#' Runs every rule with every strategy, all on the same random draws. Each pair is an action. These
#' call `cultus.simulate` and `cultus.sensitivity`.
#'
#' `rules` is a data frame with a row for each rule, so [expand.grid()] makes a grid of them. The
#' columns that are not `NA` in a row say which kind of rule it is:
#'
#' | Kind | Columns | Optional columns |
#' | --- | --- | --- |
#' | Fixed exploitation rate | `rate` | |
#' | Escapement goal | `goal` | `min_rate`, `max_rate` |
#' | Rate that rises with the run | `lower`, `min_rate`, `upper`, `max_rate` | `below` |
#' | Total allowable mortality | `lower`, `mortality_cap` | `adjustment`, `min_rate` |
#' | Goal from benchmarks | `goal_s_msy` | `min_rate`, `max_rate` |
#' | Rate from benchmarks | `lower_s_gen`, `upper_s_msy` | `top_u_msy`, `min_rate` |
#'
#' Give any other rule as a list with the keys of a scenario's `rule`, or several as a list of such lists.
#' So `list(points = list(c(1000, 0.05), c(8000, 0.5)))` is a rule of two points, and
#' `list(ocean = list(rate = 0.2), mixed = list(rate = 0.1))` is a plan with a fishery at sea.
#'
#' @param scenario A [scenario()], a preset's name, or the path of a TOML file.
#' @param rules A data frame of rules. By default, the scenario's own.
#' @param vary A named list of dotted scenario keys, each with the values to try.
#' @param ... Further arguments, such as `strategies`, `trials`, `seed` or `threads`.
#' @return `simulate_rules()` gives a result, whose `summary()` has a row for each action. See also
#'   [get_table()], [plot.cultus_result()] and [write_report()]. `sensitivity()` gives a data frame
#'   with those rows for each key and value.
#' @examples
#' result <- simulate_rules("late-run", data.frame(rate = c(0.2, 0.4, 0.6)), trials = 2000)
#' summary(result)[c("rate", "p_recovery", "annual_catch")]
#' @export
simulate_rules <- function(scenario, rules = NULL, ...) {
  call_python("simulate", list(scenario = scenario, rules = rules, ...))
}

#' @rdname simulate_rules
#' @export
sensitivity <- function(scenario, vary, rules = NULL, ...) {
  call_python("sensitivity", list(scenario = scenario, vary = vary, rules = rules, ...))
}

#' Find the best harvest control rule
#'
#' `search_rules()` finds the rule that earns most while meeting every objective. `frontier()` does
#' so at several required probabilities. These call `cultus.search` and `cultus.frontier`.
#'
#' @inheritParams simulate_rules
#' @param probabilities The required probabilities of one objective.
#' @param ... Further arguments, such as `kind = "escapement_goal"`,
#'   `bounds = list(max_rate = c(0.2, 0.7))`, `at_most = c(closed_years = 3)`, `trials` or `seed`.
#' @return `search_rules()` gives a search. Its `$best` is a rule that [simulate_rules()] takes, or
#'   `NULL` if none meets the objectives. `$nearest` is the best rule or else the nearest miss, and
#'   `$result` is the run that confirmed it. `frontier()` gives a data frame.
#' @examples
#' search_rules("late-run", kind = "fixed_rate", trials = 2000)$best
#' @export
search_rules <- function(scenario, ...) call_python("search", list(scenario = scenario, ...))

#' @rdname search_rules
#' @export
frontier <- function(scenario, probabilities = NULL, ...) {
  call_python("frontier", list(scenario = scenario, probabilities = probabilities, ...))
}

#' Reference points under a mix of fisheries
#'
#' Allows for a stock's ocean ages, incidental deaths and eggs. It calls the Python method
#' `Scenario.reference_points`.
#'
#' @param scenario A [scenario()], a preset's name, the path of a TOML file, or a result.
#' @param ... The `stock`, by default the focal one, and the mix as `ocean_rate` and `mixed_rate`. By
#'   default the mix is that of the scenario's rule.
#' @return A data frame of `s_msy`, `u_msy` and `s_gen`, with a row for each draw of the stock's curve.
#' @examples
#' head(reference_points("late-run", stock = "Weaver"))
#' @export
reference_points <- function(scenario, ...) {
  get_table(cultus::scenario(scenario), "reference_points", ...)
}
