#' Read any file of counts
#'
#' Reads spawners, runs, broods or smolts, as an agency saved them, into one table that every other
#' function takes. A message says what was found, and each judgement is a warning. An error gives the
#' options that read the file. This calls `cultus.read`.
#'
#' @inheritParams read_broods
#' @param ... Options that settle what is unclear, such as `spawners_column`, `wild_column` or
#'   `counts_are = "spawners"`. With `save_options = TRUE` they are kept beside the file.
#' @return A data frame with a row for each stock and year of spawning. What is not known is `NA`.
#' @examples
#' tail(read_salmon(system.file("extdata", "runs.csv", package = "cultus")))
#' @export
read_salmon <- function(source, stock = NULL, ...) {
  call_python("read", list(source = source, stock = stock, ...))
}

#' Read a brood table or a run table
#'
#' Reads counts as an agency saved them. A brood table has spawners and recruits by brood year. A
#' run table has escapement, harvest and ages by calendar year. A message says which columns were
#' used, and each judgement is a warning. These call `cultus.read_broods` and `cultus.read_runs`.
#'
#' @param source A data frame, or the path of a CSV file, workbook, R data file or Parquet file.
#' @param stock The stocks to keep. By default, all.
#' @param ... Options that settle what is unclear, such as `sheet`, `year_column`,
#'   `spawners_column`, `recruits_column`, `harvest_column`, or `unit = 1000` for thousands.
#' @return A data frame with a row for each stock and year. What was not counted is `NA`.
#' @examples
#' broods <- read_broods(system.file("extdata", "broods.csv", package = "cultus"))
#' tail(broods)
#' @export
read_broods <- function(source, stock = NULL, ...) {
  call_python("read_broods", list(source = source, stock = stock, ...))
}

#' @rdname read_broods
#' @export
read_runs <- function(source, stock = NULL, ...) {
  call_python("read_runs", list(source = source, stock = stock, ...))
}

#' Assess every stock of a table
#'
#' Reads, fits and projects each stock, and finds its status, reference points and escapement goal.
#' This calls `cultus.assess`.
#'
#' @param table A brood table, a run table or spawners alone, as a data frame or the path of a file.
#' @param stocks The stocks to use. By default, all.
#' @param rates The fixed exploitation rates to project. By default 0 to 0.8, in steps of 0.05.
#' @param ... Further arguments, such as `years`, `target`, your own `lower` and `upper` benchmarks,
#'   `female_share`, `trials`, `seed`, or any option of [read_broods()]. A value for one stock goes
#'   under its name, as in `goal = list(Speel = c(4000, 9000))`. `groups` names management
#'   units, and `covariates = c(sst = 2)` with `covariate_change = c(sst = 1)` asks about a warmer sea.
#' @param policy With `"alaska"`, it is a review of the escapement goal, on the mean curve and with
#'   no status or projection. By default, Canada's Wild Salmon Policy leads.
#' @param since An earlier assessment, or the file that [save_result()] wrote it to. The report, and
#'   the tables `"changes"` and `"count_changes"`, then say what has changed.
#' @return An assessment. `summary()` has a row for each stock, and `plot()` shows the probability
#'   of recovery at each rate. See also [get_table()], [write_report()] and [scenario()].
#' @examples
#' found <- assess(system.file("extdata", "broods.csv", package = "cultus"), rates = c(0, 0.2))
#' summary(found)
#' get_table(found, "projections")
#' @export
assess <- function(table, stocks = NULL, rates = NULL, ..., policy = NULL, since = NULL) {
  call_python("assess", list(
    table = table, stocks = stocks, rates = rates, ..., policy = policy, since = since
  ))
}

#' Work out rapid status
#'
#' Gives the Wild Salmon Policy's rapid status, and COSEWIC's decline. It approximates an expert
#' assessment, and is not an official status. This calls `cultus.status`.
#'
#' @inheritParams assess
#' @param generation The generation length in years. By default, the table's mean age at return.
#' @param lower,upper The benchmarks, in spawners. Without them, trends decide.
#' @param ... Further arguments, such as `absolute = FALSE` where the counts are an index.
#' @return A data frame with a row for each stock and year.
#' @examples
#' counts <- data.frame(year = 2001:2024, spawners = round(20000 * 0.9^(1:24)))
#' tail(stock_status(counts, generation = 4, lower = 5000, upper = 18000), 2)
#' @export
stock_status <- function(table, stocks = NULL, generation = NULL, lower = NULL, upper = NULL, ...) {
  call_python("status", list(
    table = table, stocks = stocks, generation = generation, lower = lower, upper = upper, ...
  ))
}

#' Score models on a stock's own past
#'
#' Fits each model to the early broods, many times over, and scores its forecast of what followed.
#' This calls `cultus.hindcast`.
#'
#' @inheritParams assess
#' @param table A brood table, as a data frame or the path of a file.
#' @param models Any that [fit_stock()] takes. By default, `"ricker"` and `"ricker_drift"`.
#' @param ... Further arguments, such as `horizon`, `priors`, `draws`, `seed` or `workers`.
#' @return A hindcast. `summary()` has a row for each model, and `plot()` shows its calibration.
#' @examples
#' file <- system.file("extdata", "broods.csv", package = "cultus")
#' summary(hindcast(file, models = "ricker_drift", draws = 200))
#' @export
hindcast <- function(table, models = NULL, stocks = NULL, ...) {
  call_python("hindcast", list(table = table, models = models, stocks = stocks, ...))
}
