#' The tables of an assessment, fit, hindcast, result or search
#'
#' `summary()` gives an object's main table, and `get_table()` any other. Printing the object lists
#' them. Each is the Python method of the same name.
#'
#' The rows of a result's summary are numbered from 1, both in the column `action` and in the
#' arguments `action`, `actions`, `baseline` and `mark`. Python numbers them from 0.
#'
#' @param x,object An object that this package made.
#' @param name The table, such as `"notices"`, `"projections"`, `"profiles"`, `"ranking"` or `"trajectories"`.
#' @param ... The table's own arguments, such as `level = 0.8`.
#' @return A data frame. `print()` gives the object, invisibly.
#' @examples
#' result <- simulate_rules("late-run", data.frame(rate = c(0.2, 0.4)), trials = 2000)
#' result
#' head(get_table(result, "trajectories", actions = 2, stocks = "Cultus"))
#' @export
get_table <- function(x, name, ...) {
  name <- one_of(if (!missing(name)) name, table_names(x), "name")
  table <- call_python(name, list(...), x)
  if (name == "draws") with_draw_numbers(table) else table
}

table_names <- function(x) {
  found <- bridge()$tables(handle(x))
  unlist(reticulate::py_to_r(found))
}

one_of <- function(value, choices, field) {
  if (!is.character(value) || length(value) != 1 || !value %in% choices) {
    refuse(field, ": choose from ", toString(dQuote(choices, FALSE)), ".")
  }
  value
}

#' @rdname get_table
#' @export
summary.cultus_object <- function(object, ...) {
  get_table(object, if (inherits(object, "cultus_scenario")) "posterior" else "summary", ...)
}

#' @rdname get_table
#' @export
print.cultus_object <- function(x, ...) {
  python <- handle(x)
  cat(reticulate::py_str(python), "\n", sep = "")
  if (!inherits(x, "cultus_scenario")) {
    table <- summary(x)
    shown <- table[seq_len(min(nrow(table), 20)), colSums(!is.na(table)) > 0, drop = FALSE]
    print(shown, digits = 3)
    if (nrow(table) > nrow(shown)) cat("summary() has all", nrow(table), "rows.\n")
  }
  cat(strwrap(paste0("Tables for get_table(): ", toString(table_names(x)), ".")), sep = "\n")
  invisible(x)
}

#' Write a report for a manager
#'
#' Writes a report, with the answer first.
#'
#' @param x An assessment, a forecast, a plan, a mixed-stock fishery, a result or a search, or else a scenario to run.
#' @param path A web page (`.html`), a Word document (`.docx`), or its figures and tables (`.zip`).
#' @param ... For a result, a search or a scenario, further arguments of `cultus.report`, such as `by`, or for
#'   a scenario `rules`, `search = TRUE` and `trials`.
#' @return The path, invisibly.
#' @examples
#' result <- simulate_rules("late-run", data.frame(rate = c(0.2, 0.4)), trials = 1000)
#' write_report(result, tempfile(fileext = ".html"))
#' @export
write_report <- function(x, path, ...) {
  if (inherits(x, "cultus_search")) x <- x$result
  invisible(if (inherits(x, "cultus_object") && has_report(x)) {
    call_python("report", list(path = path, ...), x)
  } else {
    call_python("report", list(source = x, path = path, ...))
  })
}

#' Save and open assessments, fits, results and scenarios
#'
#' These objects live in Python, so [saveRDS()], a saved workspace and knitr's cache cannot keep
#' them. The files that `save_result()` writes also open in Python and on the command line.
#'
#' @param x An assessment, a fit, a result or a scenario. To keep anything else, save its tables.
#' @param path The file. Open a scenario's file with [scenario()].
#' @return `save_result()` gives the path, invisibly, and `load_result()` what was saved. An
#'   assessment comes back as its tables, which [assess()] can compare with as `since`.
#' @examples
#' path <- save_result(simulate_rules("late-run", trials = 1000), tempfile(fileext = ".cultus"))
#' load_result(path)$trial_count
#' @export
save_result <- function(x, path) {
  if (!inherits(x, c("cultus_assessment", "cultus_fit", "cultus_result", "cultus_scenario"))) {
    refuse("x: only an assessment, a fit, a result or a scenario can be saved. Save its tables instead.")
  }
  call_python("save", list(path = path), x)
  invisible(path)
}

#' @rdname save_result
#' @export
load_result <- function(path) call_python("load", list(path = path))
