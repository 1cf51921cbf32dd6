# The estimates of survey_engine.py, by R's survey.
suppressMessages(library(survey))
options(survey.lonely.psu = "adjust")
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
replicates <- as.integer(arguments[2])
records <- read.csv(file.path(folder, "records.csv"))
records$all <- 0
groups <- read.csv(file.path(folder, "groups.csv"))

linearised <- function(design, group, codes, by) {
  result <- svyby(reformulate(codes), reformulate(by), design[records[[group]] == 1, ], svymean)
  data.frame(
    indicator = rep(codes, each = nrow(result)), by = by, level = result[[by]],
    estimate = unname(coef(result)), se = unname(unlist(SE(result)))
  )
}

# Ratios in the whole design, since svyby factorises the replicate weights anew for each domain, which is far slower.
replicated <- function(design, group, codes, by) {
  do.call(rbind, lapply(sort(unique(records[[by]])), function(level) {
    in_need <- records[[group]] * (records[[by]] == level)
    result <- svyratio(records[codes] * in_need, data.frame(in_need), design)
    data.frame(indicator = codes, by = by, level = level, estimate = c(coef(result)), se = c(SE(result)))
  }))
}

estimate <- function() {
  design <- svydesign(ids = ~cluster, strata = ~stratum, weights = ~weight, data = records, check.strata = FALSE)
  if (replicates > 0) design <- as.svrepdesign(design, type = "subbootstrap", replicates = replicates, mse = TRUE)
  means <- if (replicates > 0) replicated else linearised
  rows <- list()
  for (group in unique(groups$group)) {
    for (by in c("all", "region", "quintile", "residence")) {
      rows[[length(rows) + 1]] <- means(design, group, groups$indicator[groups$group == group], by)
    }
  }
  do.call(rbind, rows)
}

invisible(file.create(file.path(folder, "started")))
seconds <- cpu_seconds <- c()
while (length(seconds) < 5 && sum(cpu_seconds) < 10) {
  used <- system.time(rows <- estimate())
  seconds <- c(seconds, used[["elapsed"]])
  cpu_seconds <- c(cpu_seconds, used[["user.self"]] + used[["sys.self"]])
}
rows <- cbind(rows, seconds = min(seconds), cpu_seconds = min(cpu_seconds))
write.csv(rows, file.path(folder, "results.csv"), row.names = FALSE)
