#' Fit a spawner-recruit model to one stock
#'
#' A brood table's counts are taken as exact. A run table gets a state-space fit, which allows for
#' errors in the counts. These call `cultus.fit` and `cultus.compare_fits`.
#'
#' @param table A brood table or a run table, as a data frame or the path of a file.
#' @param stock The stock's name, where the table holds several.
#' @param model Use `"ricker_drift"` for forecasts. Others include `"ricker_ar1"`, `"larkin"`,
#'   `"larkin_drift"` and `"beverton_holt"`.
#' @param ... Further arguments, such as `priors = c(log_alpha = "normal(1.5, 0.5)")`, `draws`,
#'   `seed` or `female_share`. `posterior` and `posterior_unit` take your own draws, as from JAGS.
#'   `covariates = c(sst = 2)` fits the column `sst` at a lag of two years.
#' @param fits A list of fits to one stock.
#' @return `fit_stock()` gives a fit, whose `summary()` has a row for each parameter and reference
#'   point. See also [draws()], [get_table()], [plot.cultus_fit()] and [scenario_from_fits()].
#'   `compare_fits()` gives a data frame of leave-one-out scores, best first.
#' @examples
#' fit <- fit_stock(system.file("extdata", "broods.csv", package = "cultus"), model = "ricker_drift")
#' summary(fit, curve = "mean")
#' head(predict(fit, c("2024" = 500)))
#' @export
fit_stock <- function(table, stock = NULL, model = "ricker", ...) {
  call_python("fit", list(table = table, stock = stock, model = model, ...))
}

#' @rdname fit_stock
#' @export
compare_fits <- function(fits) call_python("compare_fits", list(fits = without_names(fits)))

without_names <- function(fits) if (inherits(fits, "cultus_object")) list(fits) else unname(fits)

#' A fit's posterior draws, residuals and predictions
#'
#' The draws go to ggplot2 and to the posterior package as they are. The posterior package also
#' takes the fit itself, as in `posterior::summarise_draws(fit)`.
#'
#' @param x,object A fit from [fit_stock()].
#' @param spawners Spawners named by their brood years, as in `c("2024" = 500, "2025" = 800)`.
#' @param ... For `draws()`, `curve = "mean"` gives reference points of the mean curve. `predict()`
#'   takes `draws` and `seed`, and `residuals()` takes `level`.
#' @return A data frame. That of `draws()` has a column for each parameter and reference point,
#'   then `.chain`, `.iteration` and `.draw`. `s_msy` and `s_gen` are `NA` in a draw in which no
#'   catch can be sustained.
#' @examples
#' fit <- fit_stock(system.file("extdata", "broods.csv", package = "cultus"), model = "ricker_drift")
#' hist(draws(fit)$u_msy)
#' @export
draws <- function(x, ...) get_table(x, "draws", ...)

# The posterior package's names for the place of a draw.
with_draw_numbers <- function(table) {
  chain <- table$chain
  table$chain <- NULL
  table$.chain <- chain
  table$.iteration <- stats::ave(chain, chain, FUN = seq_along)
  table$.draw <- seq_along(chain)
  table
}

#' @exportS3Method posterior::as_draws
as_draws.cultus_fit <- function(x, ...) posterior::as_draws_df(draws(x, ...))

#' @rdname draws
#' @importFrom stats predict
#' @export
predict.cultus_fit <- function(object, spawners, ...) {
  get_table(object, "predict", spawners = spawners, ...)
}

#' @rdname draws
#' @importFrom stats residuals
#' @export
residuals.cultus_fit <- function(object, ...) get_table(object, "residuals", ...)

#' A fit's parameters, their intervals and its fitted values
#'
#' These are Bayesian: an estimate is the posterior median, and an interval is the central
#' posterior interval. Both are those of `summary()`.
#'
#' @param object A fit from [fit_stock()].
#' @param parm Names from the column `parameter` of `summary()`, which include reference points such
#'   as `"s_msy"`, or numbers of the parameters. By default, the model's own parameters.
#' @param level The share of the posterior that the interval holds.
#' @param stage `"recruits"`, or for a model of two stages `"smolts"`.
#' @param ... For `confint()`, `curve = "mean"` gives reference points of the mean curve.
#' @return `coef()` gives a named vector, and `confint()` a matrix with a row for each parameter.
#'   `fitted()` gives the median offspring of each brood, in fish, named by brood year. Where
#'   productivity drifts, that is at the brood's own productivity.
#' @examples
#' fit <- fit_stock(system.file("extdata", "broods.csv", package = "cultus"))
#' coef(fit)
#' confint(fit, "s_msy", level = 0.8)
#' @importFrom stats coef
#' @export
coef.cultus_fit <- function(object, ...) {
  table <- summary(object, ...)
  own <- !grepl("^(s|u)_(msy|gen|max|eq)|^msy$", table$parameter)
  stats::setNames(table$median, table$parameter)[own]
}

#' @rdname coef.cultus_fit
#' @importFrom stats confint
#' @export
confint.cultus_fit <- function(object, parm, level = 0.95, ...) {
  table <- summary(object, level = level, ...)
  if (missing(parm)) parm <- TRUE
  if (!is.character(parm)) parm <- names(coef(object))[parm]
  for (name in parm) one_of(name, table$parameter, "parm")
  ends <- paste(format(50 + c(-50, 50) * level, trim = TRUE), "%")
  bounds <- matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(table$parameter, ends))
  bounds[parm, , drop = FALSE]
}

#' @rdname coef.cultus_fit
#' @importFrom stats fitted
#' @export
fitted.cultus_fit <- function(object, stage = "recruits", ...) {
  table <- residuals(object, ...)
  own <- table$stage == one_of(stage, unique(table$stage), "stage")
  stats::setNames(table$fitted, table$brood_year)[own]
}
