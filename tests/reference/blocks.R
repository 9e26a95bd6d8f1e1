# Writes blocks.json: FactoMineR's multiple factor analyses of survey.csv, which make_data.py
# simulates. Run "Rscript blocks.R" from this folder, with FactoMineR and jsonlite.
library(FactoMineR)

survey <- read.csv("survey.csv", stringsAsFactors = TRUE)

# A type is "n" for categorical, "s" for standardized numbers, and "c" for centred ones.
mfa <- function(blocks, type, ...) {
  fit <- MFA(
    survey[unlist(blocks)], group = lengths(blocks), type = type, name.group = names(blocks),
    ncp = 3, graph = FALSE, ...
  )
  n <- length(blocks)
  out <- list(
    eigenvalues = fit$eig[, 1],
    own = unname(sapply(fit$separate.analyses, function(own) own$eig[1, 1])),
    inertias = unname(fit$group$coord), rv = unname(fit$group$RV[1:n, 1:n]),
    individuals = unname(fit$ind$coord), cos2 = unname(fit$ind$cos2),
    partial = unname(fit$ind$coord.partiel[1:(20 * n), ]),
    correlations = unname(fit$quanti.var$coord),
    mean_points = unname(fit$quali.var$coord), test_values = unname(fit$quali.var$v.test),
    contributions = unname(fit$quali.var$contrib),
    partial_means = unname(fit$quali.var$coord.partiel),
    supplementary = unname(fit$ind.sup$coord)
  )
  Filter(Negate(is.null), out)
}

categorical <- list(first = c("a", "b", "c", "d"), second = c("e", "f"))
numeric <- list(first = c("y1", "y2"), second = c("y3", "age"))
both <- list(first = c("a", "b", "c"), second = c("y1", "y2", "y3"), third = c("d", "e"))

# FactoMineR 2.7 has no mixed block, so y1, y2 and d are coded here as FAMD codes them.
standardized <- scale(survey[c("y1", "y2")]) * sqrt(120 / 119)
dummies <- tab.disjonctif(survey["d"])
coded <- data.frame(standardized, sweep(dummies, 2, sqrt(colMeans(dummies)), "/"))
names(coded) <- paste0("coded_", names(coded))
survey <- cbind(survey, coded)
mixed <- list(first = c("a", "b", "c"), second = names(coded))

# Question weights are the CA of the indicator table, with its columns multiplied by them.
questions <- survey[c("a", "b", "c", "d")]
by_column <- rep(c(2.5, 0.3, 1, 1.7), sapply(questions, nlevels))
weighted <- CA(sweep(tab.disjonctif(questions), 2, by_column, "*"), ncp = 3, graph = FALSE)

out <- list(
  versions = list(R = R.version.string, FactoMineR = format(packageVersion("FactoMineR"))),
  categorical = mfa(categorical, c("n", "n")),
  numeric = mfa(numeric, c("s", "s")),
  both = mfa(both, c("n", "s", "n")),
  mixed = mfa(mixed, c("n", "c")),
  weighted = mfa(both, c("n", "s", "n"), row.w = survey$w),
  held_out = mfa(both, c("n", "s", "n"), ind.sup = 116:120)[c("eigenvalues", "supplementary")],
  question_weights = list(
    eigenvalues = weighted$eig[1:3, 1], individuals = unname(weighted$row$coord),
    categories = unname(weighted$col$coord), contributions = unname(weighted$col$contrib)
  )
)
writeLines(jsonlite::toJSON(out, digits = I(11), auto_unbox = TRUE), "blocks.json")
