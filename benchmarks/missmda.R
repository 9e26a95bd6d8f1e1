# Prints the seconds that missMDA's imputation and FactoMineR's MCA of it take, and two eigenvalues.
suppressMessages(library(missMDA))
survey <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE, na.strings = "")
seconds <- system.time({
  completed <- imputeMCA(survey, ncp = 2)$tab.disj
  fit <- FactoMineR::MCA(survey, tab.disj = completed, ncp = 2, graph = FALSE)
})[["elapsed"]]
cat(sprintf("%.15g", c(seconds, fit$eig[1:2, 1])), sep = "\n")
