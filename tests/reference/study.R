# Writes study.json: least squares and survival's clogit on ratings.csv and choices.csv, which
# make_data.py simulates. Run "Rscript study.R" from this folder, with survival, survey and jsonlite.
library(survival)
library(survey)

ratings <- read.csv("ratings.csv", stringsAsFactors = TRUE)
choices <- read.csv("choices.csv", stringsAsFactors = TRUE)
table_of <- function(fit) unname(coef(summary(fit))[, 1:2])
summed <- list(brand = "contr.sum", size = "contr.sum")
new <- data.frame(brand = c("Bolt", "Cove"), size = "small", price = c(12.5, 18))
people <- svydesign(~respondent, weights = ~1, data = ratings)
means <- svyby(~rating, ~brand, people, svymean)
own <- sapply(split(ratings, ratings$respondent), function(d) predict(lm(rating ~ brand + size + price, d), new))

choices$set <- paste(choices$respondent, choices$task)
products <- choices[choices$brand != "none" & !choices$set %in% choices$set[choices$brand == "none" & choices$chosen == 1], ]
products$brand <- droplevels(products$brand)
products$size <- droplevels(products$size)
choices <- transform(choices, bolt = brand == "Bolt", cove = brand == "Cove", small = size == "small", none = brand == "none")
logit <- function(formula, data, ...) {
  fit <- clogit(formula, data, method = "breslow", eps = 1e-12, toler.chol = 1e-14, ...)
  list(llf = fit$loglik[2], coef = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))))
}
weighted <- coxph(Surv(rep(1, nrow(products)), chosen) ~ brand + size + price + strata(set), products,
  weights = w, cluster = set, ties = "breslow", eps = 1e-11
)

out <- list(
  versions = list(R = R.version.string, survival = format(packageVersion("survival"))),
  summed = table_of(lm(rating ~ brand + size + price, ratings, contrasts = summed)),
  summed_crossed = table_of(lm(rating ~ brand * size, ratings, contrasts = summed)),
  reference = table_of(lm(rating ~ brand * size + price + I(price^2), ratings)),
  slopes = table_of(lm(rating ~ brand * price + size, ratings)),
  prediction = unname(do.call(cbind, predict(lm(rating ~ brand * price + size, ratings), new, se.fit = TRUE)[1:2])),
  means = unname(as.matrix(means[, 2:3])),
  own_predictions = unname(t(own)),
  logit = logit(chosen ~ brand + size + price + strata(set), products),
  clustered = logit(chosen ~ brand + size + price + strata(set) + cluster(respondent), products),
  with_none = logit(chosen ~ bolt + cove + small + price + none + strata(set), choices),
  with_trait = logit(chosen ~ brand + price + I(price * (sex == "m")) + strata(set), products),
  weighted = list(coef = unname(coef(weighted)), se = unname(sqrt(diag(vcov(weighted)))))
)
writeLines(jsonlite::toJSON(out, digits = NA, auto_unbox = TRUE), "study.json")
