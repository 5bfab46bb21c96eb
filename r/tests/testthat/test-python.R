test_that("Cultus is never installed by name", {
  for (source in list("cultus", "cultus==0.1.0", "missing.whl", "--upgrade", NA, c("a", "b"))) {
    expect_refused(setup_python(source), "cannot be installed by name")
  }
})

test_that("a clone reaches pip as a whole path", {
  folder <- tempfile()
  dir.create(file.path(folder, "cultus"), recursive = TRUE)
  file.create(file.path(folder, "cultus", "pyproject.toml"))
  before <- setwd(folder)
  on.exit(setwd(before))
  expect_identical(checked_source("cultus"), normalizePath(file.path(folder, "cultus")))
})

test_that("a new session finds the package's own Python, and starts no other process", {
  skip_on_os("windows")
  data <- tempfile()
  dir.create(file.path(data, "R", "cultus"), recursive = TRUE)
  file.symlink(reticulate::import("sys")$prefix, file.path(data, "R", "cultus", "python"))
  code <- sprintf(
    "x <- cultus::hindcast('%s', 'ricker_drift', draws = 100, workers = 2); cat(%s)",
    file.path(data_folder, "broods.csv"),
    "nrow(summary(x)), length(reticulate::import('psutil')$Process()$children())"
  )
  out <- tempfile()
  system2(
    "env",
    c(
      "-u RETICULATE_PYTHON -u VIRTUAL_ENV PATH=/usr/bin:/bin",
      shQuote(c(paste0("R_USER_DATA_DIR=", data), file.path(R.home("bin"), "Rscript"), "-e", code))
    ),
    stdout = out, stderr = FALSE
  )
  expect_identical(scan(out, quiet = TRUE), c(1, 0))
})

test_that("a child process runs the same Python as R embeds", {
  sys <- reticulate::import("sys")
  code <- shQuote("import sys; print(sys.version)")
  expect_identical(system2(sys$executable, c("-c", code), stdout = TRUE), sys$version)
})
