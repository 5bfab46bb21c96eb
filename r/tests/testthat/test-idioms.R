test_that("coef, confint and fitted agree with the draws and the counts", {
  sample <- draws(fit)
  expect_named(coef(fit), c("log_alpha", "beta", "rho", "sigma"), ignore.order = TRUE)
  expect_equal(coef(fit)[["beta"]], median(sample$beta))
  bounds <- confint(fit, c("beta", "u_msy"), level = 0.8)
  expect_identical(colnames(bounds), c("10 %", "90 %"))
  expect_equal(unname(bounds["beta", ]), unname(quantile(sample$beta, c(0.1, 0.9))))
  expect_identical(rownames(confint(fit)), names(coef(fit)))
  spawners <- broods$spawners[match(names(fitted(fit)), broods$brood_year)]
  ricker <- spawners * exp(coef(fit)[["log_alpha"]] - coef(fit)[["beta"]] * spawners)
  expect_equal(unname(fitted(fit)), ricker, tolerance = 0.02)
  expect_refused(confint(fit, "alfa"), "log_alpha")
})

test_that("a ggplot holds the table's numbers, and can be restyled", {
  skip_if_not_installed("ggplot2")
  figures <- list_figures(found)
  chart <- ggplot2::autoplot(found, figures$figure[startsWith(figures$y_title, "Probability")])
  rising <- chart$data[which(startsWith(as.character(chart$data$series), "Above upper")), ]
  expect_equal(rising$y, get_table(found, "projections")$p_recovery)
  restyled <- suppressMessages(chart + ggplot2::scale_colour_grey())
  layer <- ggplot2::ggplot_build(restyled)$data[[rising$layer[1]]]
  expect_match(layer$colour, "^#(..)\\1\\1$")

  counted <- ggplot2::autoplot(fit)$data
  expect_true(all(round(residuals(fit)$observed) %in% round(counted$y[counted$shape == "dot"])))
  for (object in list(result, scores, noisy)) {
    expect_s3_class(ggplot2::ggplot_build(ggplot2::autoplot(object))$plot, "ggplot")
  }
  expect_refused(ggplot2::autoplot(found, 99), "list_figures")
})

test_that("advice is spelt for R, and works when it is followed", {
  totals <- broods[c("stock", "brood_year", "spawners", "recruits")]
  ageless <- quietly(fit_stock(totals))
  said <- tryCatch(quietly(scenario_from_fits(ageless)), cultus_input_error = conditionMessage)
  expect_false(grepl("--|[{]", said))
  advice <- regmatches(said, regexpr("ages = c[(][^)]*[)]", said))
  followed <- quietly(eval(str2lang(paste0("scenario_from_fits(ageless, ", advice, ")"))))
  expect_s3_class(followed, "cultus_scenario")
})

test_that("a report can be a Word document", {
  path <- write_report(found, tempfile(fileext = ".docx"))
  expect_true("word/document.xml" %in% utils::unzip(path, list = TRUE)$Name)
})
