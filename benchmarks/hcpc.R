# Prints the seconds that FactoMineR's MCA and HCPC take, and each individual's cluster.
suppressMessages(library(FactoMineR))
survey <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
seconds <- system.time(found <- HCPC(MCA(survey, ncp = 5, graph = FALSE), 4, graph = FALSE))[["elapsed"]]
cat(seconds, as.integer(found$data.clust$clust), sep = "\n")
