#' Find what would rebuild a stock
#'
#' Tries every mix of hatchery programmes, predator removal and gains in survival at every
#' exploitation rate, against a survival and a recovery target. This calls `cultus.plan`.
#'
#' @param table A brood table or a run table, as a data frame or the path of a file.
#' @param interventions The path of a TOML file, or a named list of the same keys.
#' @param ... Further arguments, such as `stock`, `rates`, `gains`, `years`, `survival_target`,
#'   `target`, `mean` or `hatchery_from`.
#' @return A plan. `summary()` has a row for each rate and mix, and `get_table(x, "needed")` one for
#'   each rate and gain in survival. See also [write_report()] and [scenario()].
#' @examples
#' file <- system.file("extdata", "broods.csv", package = "cultus")
#' found <- recovery_plan(file, rates = c(0, 0.2), gains = c(1, 4), trials = 1000)
#' get_table(found, "needed")
#' @export
recovery_plan <- function(table, interventions = NULL, ...) {
  call_python("plan", list(table = table, interventions = interventions, ...))
}
