# Hierarchical Bayes on the choices in a CSV file. Prints the seconds, then the mean utilities.
suppressMessages(library(bayesm))
data <- read.csv(commandArgs(TRUE)[1])
x <- as.matrix(data[grep("^x", names(data))])
people <- lapply(split(seq_len(nrow(data)), data$respondent), function(rows) {
  list(y = data$slot[rows][data$chosen[rows] == 1] + 1, X = x[rows, ])
})
set.seed(0)
invisible(capture.output(seconds <- system.time(
  fit <- rhierMnlRwMixture(list(p = 5, lgtdata = people), list(ncomp = 1), list(R = 10000, keep = 10, nprint = 0))
)[["elapsed"]]))
cat(seconds, apply(fit$betadraw[, , 501:1000], 2, mean))
