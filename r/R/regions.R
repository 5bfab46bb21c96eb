#' Fit the stocks of a region, and forecast them together
#'
#' Fits each stock alone, and ties the futures of those that share a region. No stock's own
#' forecast changes, but that of their total is wider. This calls `cultus.fit_together`.
#'
#' @param table A brood table or a run table of several stocks, as a data frame or a file.
#' @param stocks The stocks to use. By default, all.
#' @param model Any that [fit_stock()] takes.
#' @param object What `fit_together()` gave.
#' @param spawners For each stock, spawners named by their brood years, as in
#'   `list(Chilko = c("2024" = 55000))`.
#' @param ... For `fit_together()`, further arguments such as `regions = c(Chilko = "Fraser")`,
#'   `ties = c(drift = 0.3)` or `covariates`. `predict()` takes `draws`, `seed`, `covariate_path`
#'   and `covariate_change`.
#' @return `fit_together()` gives a joint fit, whose `summary()` has a row for each stock and
#'   parameter. `predict()` gives a data frame, in which one `draw` is one future of every stock.
#' @examples
#' broods <- read_broods(system.file("extdata", "broods.csv", package = "cultus"))
#' twins <- rbind(broods, transform(broods, stock = "Twin"))
#' spawners <- list(Cultus = c("2024" = 500), Twin = c("2024" = 800))
#' head(predict(fit_together(twins, draws = 250), spawners))
#' @export
fit_together <- function(table, stocks = NULL, model = "ricker_drift", ...) {
  call_python("fit_together", list(table = table, stocks = stocks, model = model, ...))
}

#' @rdname fit_together
#' @export
predict.cultus_joint_fit <- function(object, spawners, ...) {
  get_table(object, "predict", spawners = spawners, ...)
}
