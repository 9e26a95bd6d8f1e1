# Simulates regressions.csv, a stratified cluster sample of people who rate and choose, and writes
# regressions.json: the survey package's regressions on it, under several designs.
# Run "Rscript regressions.R" from this folder, with survey, survival and jsonlite installed.
library(survey)
library(survival)

set.seed(1)
psus <- data.frame(stratum = rep(1:5, c(2, 3, 4, 4, 5)), psu = sequence(c(2, 3, 4, 4, 5)))
psus$taste <- rnorm(nrow(psus), 0, 0.5)
people <- psus[rep(seq_len(nrow(psus)), sample(2:5, nrow(psus), replace = TRUE)), ]
people$person <- seq_len(nrow(people))
people$w <- round(rlnorm(nrow(people), 3, 0.5))
data <- people[rep(people$person, each = 12), ]
n <- nrow(data)
data$task <- rep(seq_len(n / 3), each = 3)
data$brand <- sample(c("a", "b", "c"), n, replace = TRUE)
data$price <- sample(1:4, n, replace = TRUE)
utility <- (0.5 + data$taste) * (data$brand == "b") - 0.3 * data$price
data$rating <- round(5 + utility + data$taste + rnorm(n))
appeal <- utility - log(-log(runif(n)))
data$rank <- ave(-appeal, data$task, FUN = rank)
data$chosen <- as.integer(data$rank == 1)
data$inside <- as.integer(!(data$stratum == 3 & data$psu == 2) & data$person %% 5 != 0)
# The gaps take whole tasks, and all of one PSU.
data$price[data$task %% 17 == 0 | (data$stratum == 5 & data$psu == 1)] <- NA
data$taste <- NULL
write.csv(data, "regressions.csv", row.names = FALSE, quote = FALSE, na = "")

data$one <- 1
data$time <- 1
data$set <- data$task
design_of <- function(ids, strata, weights) {
  svydesign(ids, strata = strata, weights = weights, data = data, nest = TRUE)
}
designs <- list(
  full = design_of(~psu, ~stratum, ~w),
  unweighted = design_of(~psu, ~stratum, ~one),
  subset = subset(design_of(~psu, ~stratum, ~w), inside == 1),
  psu = design_of(~psu, NULL, ~w),
  people = design_of(~person, ~stratum, ~w),
  tasks = design_of(~task, ~stratum, ~w),
  rows = design_of(~1, ~stratum, ~w)
)

term_test <- function(model) {
  test <- regTermTest(model, ~brand)
  c(test$Ftest, test$p, test$df, test$ddf)
}
ratings <- function(design) {
  design <- subset(design, !is.na(price))
  model <- svyglm(rating ~ brand + price, design)
  means <- svyby(~rating, ~brand, design, svymean)
  prediction <- predict(model, data.frame(brand = "b", price = 2))
  list(
    df = degf(design),
    coefficients = unname(coef(summary(model))),
    brand = term_test(model),
    means = unname(cbind(coef(means), SE(means), confint(means, df = degf(design)))),
    prediction = as.numeric(SE(prediction))
  )
}
choices <- function(design) {
  design <- subset(design, !is.na(price))
  formula <- Surv(time, chosen) ~ brand + price + strata(set)
  model <- svycoxph(formula, design, method = "breslow")
  # For a Cox model regTermTest looks one coefficient too far, so only its degrees of freedom serve.
  brand <- c("brandb", "brandc")
  f_value <- drop(coef(model)[brand] %*% solve(vcov(model)[brand, brand], coef(model)[brand])) / 2
  df <- regTermTest(model, ~brand)$ddf
  list(
    coefficients = unname(cbind(coef(model), SE(model))),
    brand = c(f_value, pf(f_value, 2, df, lower.tail = FALSE), 2, df)
  )
}
out <- list(
  versions = list(R = R.version.string, survey = format(packageVersion("survey"))),
  ratings = lapply(designs[names(designs) != "tasks"], ratings),
  choices = lapply(designs[names(designs) != "rows"], choices)
)
jsonlite::write_json(out, "regressions.json", digits = 12, auto_unbox = TRUE)
