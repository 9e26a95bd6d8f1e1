# Simulates a stratified cluster sample, and writes it to complex_maps.csv, and the survey package's
# results on it to complex_maps.json.
# Run "Rscript complex_maps.R" from this folder, with survey, FactoMineR and jsonlite installed.
library(survey)
library(FactoMineR)

set.seed(1)
unit <- rep(1:24, sample(12:28, 24, replace = TRUE))
n <- length(unit)
clustered <- function() 0.5 * rnorm(24)[unit] + rnorm(n)
trait <- clustered()
answer <- function(link, cuts) letters[1 + findInterval(link * trait + clustered(), cuts)]
data <- data.frame(
  stratum = (unit - 1) %/% 4 + 1,
  psu = (unit - 1) %% 4 + 1, # numbered within strata
  w = round(runif(24, 1, 3)[unit] * runif(n, 1, 2), 2),
  a = answer(1, c(-0.8, 0.8)), b = answer(1, c(-1, 0, 1)), c = answer(1, c(-0.5, 0.5)),
  group = answer(0.3, c(-0.5, 0.5)), sex = answer(0.2, 0), gappy = answer(0.3, c(-0.5, 0.5)),
  age = round(50 + 2 * trait + 8 * clustered(), 1)
)
data$gappy[sample(n, 60)] <- NA
data$kept <- unit != 3 & runif(n) < 0.85 # which empties a PSU
write.csv(data, "complex_maps.csv", row.names = FALSE, na = "")
data <- read.csv("complex_maps.csv", stringsAsFactors = TRUE, na.strings = "")
data$one <- 1

results <- function(ids, strata, weights, rows = rep(TRUE, n)) {
  w <- data[rows, all.vars(weights)]
  scores <- MCA(data[rows, c("a", "b", "c")], row.w = w, ncp = 2, graph = FALSE)$ind$coord
  data[rows, c("axis1", "axis2")] <- scores
  design <- svydesign(ids, strata = strata, weights = weights, data = data, nest = TRUE)[rows, ]

  chisq <- function(formula) {
    test <- svychisq(formula, design)
    unname(c(test$statistic, test$parameter, test$p.value))
  }
  slope <- function(formula) unname(coef(summary(svyglm(formula, design)))[2, 3:4])
  means <- svyby(~axis1, ~group, design, svymean, covmat = TRUE)
  gap <- svycontrast(means, c(-1, 0, 1))
  first_singular_value <- function(cells) {
    p <- matrix(cells / sum(cells), 3)
    svd(p / sqrt(outer(rowSums(p), colSums(p))))$d[2]
  }
  cells <- svytotal(~ interaction(a, b), design)
  gradient <- sapply(1:12, function(k) {
    step <- 1e-3 * (1:12 == k)
    (first_singular_value(coef(cells) + step) - first_singular_value(coef(cells) - step)) / 2e-3
  })
  list(
    a_by_b = chisq(~ a + b),
    a_by_gappy = chisq(~ a + gappy),
    singular_value_se = sqrt(drop(gradient %*% vcov(cells) %*% gradient)),
    sex = slope(axis1 ~ sex),
    group = sapply(c("a", "b", "c"), function(level) {
      slope(eval(bquote(axis1 ~ I(group == .(level)))))[1]
    }, USE.NAMES = FALSE),
    first_and_last_group = unname(coef(gap) / SE(gap)[1]),
    covariance_of_first_sex = unname(vcov(svymean(~ axis1 + axis2, subset(design, sex == "a"))))
  )
}
out <- list(
  versions = list(R = R.version.string, survey = format(packageVersion("survey"))),
  full = results(~psu, ~stratum, ~w),
  unweighted = results(~psu, ~stratum, ~one),
  subset = results(~psu, ~stratum, ~w, data$kept),
  strata = results(~1, ~stratum, ~w),
  unweighted_strata = results(~1, ~stratum, ~one),
  subset_of_strata = results(~1, ~stratum, ~w, data$kept)
)
writeLines(jsonlite::toJSON(out, digits = NA, auto_unbox = TRUE), "complex_maps.json")
