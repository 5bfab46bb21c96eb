#' Figures
#'
#' Draws on the current graphics device. All but an assessment's figure are those of the Python
#' package, placed as pictures. For figures that you can restyle, see [autoplot.cultus_object()].
#'
#' An assessment shows each stock's probability of recovery against the exploitation rate, and a
#' goal review one `stock`'s escapements against its goal. A
#' hindcast shows its calibration. A scenario shows its rule, and a search the rule that it found.
#'
#' @param x An object that this package made.
#' @param type For a fit: `"curve"`, `"residuals"`, `"productivity"`, `"profiles"` or `"states"`.
#'   For a result: `"trajectories"`, `"trade_off"`, `"outcomes"`, `"contours"`, `"strategies"`,
#'   `"prescriptions"`, `"forecast"` or `"rules"`.
#' @param ... The figure's own arguments, such as `level`, `action`, or `goal = c(4000, 9000)`. For
#'   an assessment, arguments of [plot.default()].
#' @return `x`, invisibly.
#' @examples
#' plot(simulate_rules("late-run", trials = 1000))
#' @export
plot.cultus_fit <- function(x, type = "curve", ...) draw(x, type, ...)

#' @rdname plot.cultus_fit
#' @export
plot.cultus_result <- function(x, type = "trajectories", ...) draw(x, type, ...)

#' @rdname plot.cultus_fit
#' @export
plot.cultus_hindcast <- function(x, ...) draw(x, ...)

#' @rdname plot.cultus_fit
#' @export
plot.cultus_scenario <- function(x, ...) draw(x, ...)

#' @rdname plot.cultus_fit
#' @export
plot.cultus_search <- function(x, ...) draw(x, ...)

#' @rdname plot.cultus_fit
#' @export
plot.cultus_assessment <- function(x, ...) {
  if (all(is.na(summary(x)$status))) return(plot_escapements(x, ...))
  table <- get_table(x, "projections")
  if (!nrow(table)) refuse("x: no stock was projected. The summary's column 'note' says why.")
  stocks <- split(table, factor(table$stock, unique(table$stock)))
  frame <- list(
    x = range(table$rate), y = 0:1, type = "n", las = 1, bty = "l",
    xlab = "Exploitation rate", ylab = "Probability of recovery"
  )
  do.call(graphics::plot.default, replace(frame, names(list(...)), list(...)))
  colours <- grDevices::hcl.colors(length(stocks), "Dark 3")
  shapes <- (seq_along(stocks) - 1) %% 25 + 1
  for (i in seq_along(stocks)) {
    graphics::lines(p_recovery ~ rate, stocks[[i]], type = "o", col = colours[i], pch = shapes[i])
  }
  labels <- paste(names(stocks), "in", vapply(stocks, function(own) own$year[1], 0))
  graphics::legend("topright", labels, col = colours, pch = shapes, lty = 1, bty = "n")
  invisible(x)
}

# A goal review has no projection, so its figure is the escapements against the goal.
plot_escapements <- function(x, stock = x$stocks[1], ...) {
  table <- get_table(x, "escapements")
  table <- table[table$stock == one_of(stock, x$stocks, "stock"), ]
  if (!nrow(table)) refuse("stock: none of its escapements were counted.")
  goal <- unlist(summary(x)[x$stocks == stock, c("current_goal_lower", "current_goal_upper")])
  frame <- list(
    x = table$year, y = table$escapement, ylim = range(0, table$escapement, goal, na.rm = TRUE),
    type = "o", pch = 16, bty = "l", xlab = "Year", ylab = "Escapement", main = stock
  )
  do.call(graphics::plot.default, replace(frame, names(list(...)), list(...)))
  graphics::abline(h = goal, lty = 2)
  invisible(x)
}

# Each kind of object's figures, with the Python method or function that draws each.
FIGURES <- list(
  cultus_fit = c(
    curve = "plot", residuals = "plot_residuals", productivity = "plot_productivity",
    profiles = "plot_profiles", states = "plot_states"
  ),
  cultus_result = stats::setNames(nm = c(
    "trajectories", "trade_off", "outcomes", "contours", "strategies", "prescriptions", "forecast",
    "rules"
  )),
  cultus_hindcast = c(calibration = "plot"),
  cultus_scenario = c(rules = "rules"),
  cultus_search = c(rules = "rules")
)

figure_request <- function(x, type = names(figures)[1], ...) {
  figures <- FIGURES[[class(x)[1]]]
  if (is.null(figures)) refuse("x: this object has no figures. Give its tables to ggplot2.")
  figure <- figures[[one_of(type, names(figures), "type")]]
  list(source = x, figure = figure, arguments = as_arguments(list(...)))
}

draw <- function(x, ...) {
  path <- tempfile(fileext = ".png")
  on.exit(unlink(path))
  size <- list(inches = grDevices::dev.size("in"), path = path)
  call_python("draw", c(figure_request(x, ...), size))
  grid::grid.newpage()
  grid::grid.raster(png::readPNG(path, native = TRUE))
  invisible(x)
}
