#' Assess salmon stocks and compare harvest control rules
#'
#' Run [setup_python()] once. Then [assess()] takes a file or a data frame to a status, reference
#' points and projections, and [write_report()] makes a page of them for a manager. For each step
#' on its own, see [read_broods()], [fit_stock()], [hindcast()], [stock_status()],
#' [simulate_rules()] and [search_rules()].
#'
#' @section Arguments:
#' Each function calls the Python function that its help page names, and `...` takes any argument
#' of that function by name. Where the Python manual shows a dict, such as
#' `{4: 0.9, 5: 0.1}`, give a named vector or list: `c("4" = 0.9, "5" = 0.1)`. Where it shows a
#' list or a pair, give a vector. Abundances are in fish, and rates are proportions.
#'
#' In a data frame, `NA` is a count that is missing, a factor is read by its labels, and row names
#' are ignored. `NA` in any other argument is refused.
#'
#' @section Warnings and errors:
#' Read the warnings before you use a result. They have the class `cultus_warning`, and an error
#' for bad input has the class `cultus_input_error`. Notes on what was read are messages.
#' @keywords internal
"_PACKAGE"
