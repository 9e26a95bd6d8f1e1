# Writes imputed.csv, a simulated survey with gaps, and imputed.json: missMDA's regularised
# imputation of it, and FactoMineR's MCA of the completed table.
# Run "Rscript imputed.R" from this folder, with missMDA and jsonlite.
library(missMDA)

set.seed(26)
n <- 150
traits <- matrix(rnorm(3 * n), n)
answer <- function(trait, cuts) letters[1 + findInterval(traits[, trait] + rnorm(n, sd = 0.7), cuts)]
survey <- data.frame(
  a = answer(1, 0), b = answer(1, c(-0.5, 0.5)), c = answer(1, c(-1, 0, 1)),
  d = answer(2, 0.3), e = answer(2, c(-0.5, 0.5)), f = answer(3, 0), g = answer(3, c(-0.3, 0.8))
)
# Gaps fall at random in all questions but the first, and more often where it is "b".
for (name in names(survey)[-1]) survey[runif(n) < ifelse(survey$a == "b", 0.25, 0.1), name] <- NA
weights <- round(runif(n, 0.5, 2), 2)
write.csv(cbind(survey, weight = weights), "imputed.csv", row.names = FALSE, quote = FALSE, na = "")
survey[] <- lapply(survey, factor)

analysis <- function(ncp, w) {
  table <- imputeMCA(survey, ncp = ncp, row.w = w / sum(w), threshold = 1e-22, maxiter = 1e5)$tab.disj
  fit <- FactoMineR::CA(table * w, ncp = ncp, graph = FALSE)
  list(
    eigenvalues = fit$eig[1:5, 1], individuals = unname(fit$row$coord[1:20, ]),
    cos2 = unname(fit$row$cos2[1:20, ]), categories = unname(fit$col$coord),
    table = unname(table[1:20, ])
  )
}
results <- list(two = analysis(2, rep(1, n)), three_weighted = analysis(3, weights))
jsonlite::write_json(results, "imputed.json", digits = 10)
