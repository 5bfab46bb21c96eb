# Calls a Python function, or a method of `target`, and repeats what it said as R conditions.
call_python <- function(name, arguments = list(), target = NULL) {
  # First, since any call of reticulate would start a Python of its own choosing.
  python <- bridge()
  arguments <- as_arguments(arguments)
  answer <- reticulate::py_to_r(python$call(if (!is.null(target)) handle(target), name, arguments))
  for (said in answer$said) {
    if (said[[1]] == "message") {
      message(said[[2]])
    } else {
      warning(warningCondition(said[[2]], class = "cultus_warning"))
    }
  }
  if (!is.null(answer$error)) refuse(answer$error)
  from_python(answer$value)
}

refuse <- function(...) stop(errorCondition(paste0(...), class = "cultus_input_error"))

handle <- function(x) {
  if (!inherits(x, "cultus_object")) refuse("x: must be an object that this package made.")
  python <- .subset2(x, "python")
  if (reticulate::py_is_null_xptr(python)) {
    refuse(
      "This object is from an earlier R session, and saveRDS() cannot keep it. ",
      "Make it again, and keep it with save_result()."
    )
  }
  python
}

PATHS <- c(
  "agency", "checkpoint", "counts", "covariate_file", "covariate_path", "groups", "path",
  "posterior", "scenario", "source", "table"
)

as_arguments <- function(arguments) {
  if (length(arguments) && (is.null(names(arguments)) || !all(nzchar(names(arguments))))) {
    refuse("Give each further argument by name, as in seed = 2.")
  }
  arguments <- Filter(Negate(is.null), arguments)
  for (name in intersect(names(arguments), PATHS)) {
    if (is.character(arguments[[name]]) && !anyNA(arguments[[name]])) {
      arguments[[name]] <- path.expand(arguments[[name]])
    }
  }
  check_names(names(arguments), "the arguments")
  Map(to_python, arguments, names(arguments))
}

to_python <- function(x, field) {
  if (is.null(x) || inherits(x, "python.builtin.object")) {
    return(x)
  }
  if (inherits(x, "cultus_object")) {
    return(handle(x))
  }
  if (is.data.frame(x) || is.matrix(x)) {
    return(to_frame(as.data.frame(x), field))
  }
  if (!is.list(x) && !is.atomic(x)) refuse(field, ": cannot be a ", class(x)[1], ".")
  labels <- names(x)
  if (is.atomic(x)) {
    if (anyNA(x)) refuse(field, ": has NA. Give a value, or leave the argument out.")
    x <- plain_vector(x)
    if (length(x) == 1 && is.null(labels)) {
      return(x)
    }
  }
  check_names(labels, field)
  stats::setNames(lapply(x, to_python, field), labels)
}

check_names <- function(labels, field) {
  if (anyNA(labels) || !all(nzchar(labels))) refuse(field, ": name every element, or none.")
  if (anyDuplicated(labels)) {
    refuse(field, ": '", labels[anyDuplicated(labels)], "' is named twice. Give each once.")
  }
}

# A factor crosses as its labels, never as its codes.
plain_vector <- function(x) {
  if (is.numeric(x)) as.double(x) else if (is.logical(x)) as.vector(x) else enc2utf8(as.character(x))
}

to_frame <- function(table, field) {
  check_names(names(table), field)
  columns <- lapply(names(table), function(name) {
    column <- table[[name]]
    if (is.list(column) || NCOL(column) != 1) {
      refuse(field, ": the column '", name, "' must hold one value in each row.")
    }
    column <- plain_vector(column)
    cells <- as.list(column)
    cells[is.na(column)] <- list(NULL)
    cells
  })
  bridge()$frame(as.list(enc2utf8(names(table))), columns)
}

from_python <- function(value) {
  switch(value$kind,
    plain = value[["value"]],
    table = list2DF(stats::setNames(
      lapply(value$columns, from_column), vapply(value$columns, `[[`, "", "name")
    )),
    object = structure(
      c(lapply(value$fields, from_python), list(python = value$python)),
      class = c(value$class, "cultus_object")
    )
  )
}

from_column <- function(column) {
  values <- as.vector(unlist(column$values), column$mode)
  values[unlist(column$missing)] <- NA
  if (is.null(column$levels)) values else factor(values, unlist(column$levels))
}
