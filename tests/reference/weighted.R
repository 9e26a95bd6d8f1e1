# Writes weighted.json: the survey package's results on the simulated survey.csv, under its weights.
# Run "Rscript weighted.R" from this folder, with survey, FactoMineR and jsonlite installed.
library(survey)
library(FactoMineR)

data <- read.csv("survey.csv", stringsAsFactors = TRUE)
scores <- MCA(data[c("a", "b", "c", "d")], row.w = data$w, ncp = 2, graph = FALSE)$ind$coord
data$axis1 <- scores[, 1]
data$axis2 <- scores[, 2]
design <- svydesign(~1, weights = ~w, data = data)

coefficients_of <- function(formula) unname(coef(summary(svyglm(formula, design)))[-1, , drop = FALSE])
chisq <- function(formula) {
  test <- svychisq(formula, design)
  list(F = unname(test$statistic), df = unname(test$parameter), pvalue = unname(test$p.value))
}
out <- list(
  versions = list(R = R.version.string, survey = format(packageVersion("survey"))),
  factors = coefficients_of(y1 ~ a + b),
  numbers = coefficients_of(y1 ~ age + y2 + a),
  prediction_se = unname(SE(predict(svyglm(y1 ~ a + b, design), data[1:5, ]))),
  a_by_b = chisq(~ a + b),
  c_by_sex = chisq(~ c + sex),
  axes_by_sex = c(coefficients_of(axis1 ~ sex)[3], coefficients_of(axis2 ~ sex)[3])
)
writeLines(jsonlite::toJSON(out, digits = NA, auto_unbox = TRUE), "weighted.json")
