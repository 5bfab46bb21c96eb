#' Figures that ggplot2 can restyle
#'
#' `ggplot2::autoplot()` gives a figure as a ggplot, to which you can add a theme, scales, labels or
#' layers of your own. Its data are the points that were drawn, in fish and proportions.
#'
#' An assessment, a forecast, a plan and a mixed-stock fishery have the charts of their reports.
#' `list_figures()` says which there are. Other objects have those of [plot.cultus_fit()], except
#' for the contours and the prescriptions.
#'
#' @param object,x An object that this package made.
#' @param figure A number from `list_figures()`, which is also that of the Word report. By default,
#'   the first.
#' @param ... For other objects, `type` and the figure's own arguments, as for [plot.cultus_fit()].
#' @return `autoplot()` gives a ggplot, and `list_figures()` a data frame with a row a figure.
#' @examples
#' if (requireNamespace("ggplot2")) {
#'   fit <- fit_stock(system.file("extdata", "broods.csv", package = "cultus"))
#'   ggplot2::autoplot(fit) + ggplot2::theme_classic()
#' }
#' @exportS3Method ggplot2::autoplot
autoplot.cultus_object <- function(object, figure = NULL, ...) {
  if (!has_report(object)) {
    if (!is.null(figure)) refuse("figure: this object has no report. Choose a figure with type =.")
    return(as_ggplot(call_python("layers", figure_request(object, ...))))
  }
  if (...length()) refuse("Choose a figure of the report with figure =, from list_figures().")
  points <- get_table(object, "figures")
  if (!nrow(points)) refuse("object: its report has no charts.")
  if (is.null(figure)) figure <- points$figure[1]
  if (length(figure) != 1 || !figure %in% points$figure) {
    refuse("figure: choose from ", toString(unique(points$figure)), ". See list_figures().")
  }
  as_ggplot(points[points$figure == figure, ])
}

#' @rdname autoplot.cultus_object
#' @export
list_figures <- function(x) {
  if (!has_report(x)) refuse("x: give an assessment, a forecast, a plan or a mixed-stock fishery.")
  figures <- unique(get_table(x, "figures")[c("figure", "stock", "y_title", "x_title", "caption")])
  `rownames<-`(figures, NULL)
}

has_report <- function(x) "figures" %in% table_names(x)

#' @importFrom utils globalVariables
NULL

globalVariables(c("x", "y", "series", "text"))

as_ggplot <- function(points) {
  about <- points[1, ]
  named <- points[!is.na(points$series) & !duplicated(points$series), ]
  points$series <- factor(points$series, named$series)
  ggplot2::ggplot(points, ggplot2::aes(x, y)) +
    lapply(split(points, points$layer), as_layer) +
    series_scale(ggplot2::scale_colour_manual, named[named$shape != "band", ]) +
    series_scale(ggplot2::scale_fill_manual, named[named$shape == "band", ]) +
    axis_scale("x", about$x_scale, points$x) +
    axis_scale("y", about$y_scale, points$y) +
    ggplot2::labs(x = about$x_title, y = about$y_title, title = if (!is.na(about$stock)) about$stock) +
    ggplot2::theme_minimal() +
    ggplot2::theme(legend.position = "bottom", legend.box = "vertical")
}

series_scale <- function(scale, named) {
  if (!nrow(named)) {
    return(NULL)
  }
  # Left alone, ggplot2 draws every layer's line and dot in every series' key.
  own <- list(
    linetype = ifelse(named$shape == "line", vapply(named$style, line_type, ""), "blank"),
    shape = ifelse(named$shape == "dot", vapply(named$style, dot_shape, 0), NA)
  )
  guide <- ggplot2::guide_legend(ncol = 2, override.aes = own)
  scale(values = stats::setNames(named$colour, named$series), breaks = named$series, name = NULL, guide = guide)
}

line_type <- function(style) c(intersect(strsplit(style, " ")[[1]], c("dashed", "dotted")), "solid")[1]

dot_shape <- function(style) if (grepl("open", style)) 1 else 16

axis_scale <- function(axis, kind, values) {
  are_years <- all(values > 1800 & values < 2300, na.rm = TRUE)
  labels <- function(at) {
    if (kind == "share") {
      return(paste0(100 * at, "%"))
    }
    commas <- if (are_years) "" else ","
    format(at, big.mark = commas, scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
  }
  name <- paste0("scale_", axis, if (kind == "log") "_log10" else "_continuous")
  getExportedValue("ggplot2", name)(labels = labels)
}

# A layer with a name takes its colour from a scale, so that the user's own scale replaces it.
as_layer <- function(points) {
  shape <- points$shape[1]
  style <- points$style[1]
  if (shape == "label") {
    mapping <- ggplot2::aes(label = text)
    return(ggplot2::geom_text(mapping, points, size = 2.7, vjust = -0.6, check_overlap = TRUE))
  }
  look <- switch(shape,
    band = list(alpha = if (grepl("deep", style)) 0.3 else 0.17),
    dot = list(shape = dot_shape(style)),
    line = list(linetype = line_type(style))
  )
  if (is.na(points$series[1])) {
    look[[if (shape == "band") "fill" else "colour"]] <- points$colour[1]
  } else {
    look$mapping <- if (shape == "band") ggplot2::aes(fill = series) else ggplot2::aes(colour = series)
  }
  geom <- switch(shape, band = ggplot2::geom_polygon, dot = ggplot2::geom_point, ggplot2::geom_path)
  do.call(geom, c(list(data = points, na.rm = TRUE), look))
}
