#' Forecast next year's run
#'
#' Forecasts one year's run of every stock of a table, from siblings, spawners and recent runs. This
#' calls `cultus.forecast`.
#'
#' @param table A brood table or a run table, as a data frame or the path of a file.
#' @param year By default, the first that the table lacks. For a past year, nothing later is used.
#' @param stocks The stocks to use. By default, all.
#' @param ... Further arguments, such as `goal`, `groups`, `agency`, `ages` or `seed`. A `rule` is a
#'   data frame of one row, as in `data.frame(rate = 0.2)`, or a list of those by stock.
#' @return A forecast. `summary()` has a row for each stock. See also [get_table()], which gives
#'   `"by_age"`, `"total"`, `"record"` and `"season"`, and [write_report()].
#' @examples
#' run <- forecast_run(system.file("extdata", "broods.csv", package = "cultus"))
#' summary(run)
#' get_table(run, "by_age")
#' @export
forecast_run <- function(table, year = NULL, stocks = NULL, ...) {
  call_python("forecast", list(table = table, year = year, stocks = stocks, ...))
}
