# Prints the seconds that FactoMineR's FAMD takes, two eigenvalues, and 1,000 individuals' coordinates.
suppressMessages(library(FactoMineR))
survey <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
seconds <- system.time(fit <- FAMD(survey, ncp = 2, graph = FALSE))[["elapsed"]]
cat(sprintf("%.15g", c(seconds, fit$eig[1:2, 1], fit$ind$coord[1:1000, ])), sep = "\n")
