# Prints the seconds that FactoMineR's MFA takes, two eigenvalues, and 1,000 individuals' coordinates.
# The blocks are seven questions, three questions, and ten numbers.
suppressMessages(library(FactoMineR))
survey <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
seconds <- system.time(
  fit <- MFA(survey, group = c(7, 3, 10), type = c("n", "n", "s"), ncp = 2, graph = FALSE)
)[["elapsed"]]
cat(sprintf("%.15g", c(seconds, fit$eig[1:2, 1], fit$ind$coord[1:1000, ])), sep = "\n")
