# Writes chances.json: the chances of survival's clogit on choices.csv, and the elasticities of each
# brand's summed chances to each brand's price. Run "Rscript chances.R" from this folder.
library(survival)

choices <- read.csv("choices.csv")
choices$set <- paste(choices$respondent, choices$task)
choices <- transform(choices, bolt = brand == "Bolt", cove = brand == "Cove", small = size == "small", none = brand == "none")
fit <- clogit(chosen ~ bolt + cove + small + price + none + strata(set), choices, method = "breslow", eps = 1e-12, toler.chol = 1e-14)

chances <- function(data) {
  appeal <- exp(predict(fit, data, type = "lp", reference = "sample"))
  appeal / ave(appeal, data$set, FUN = sum)
}
log_shares <- function(changed, multiplier) {
  data <- transform(choices, price = ifelse(brand == changed, price * multiplier, price))
  log(tapply(chances(data), data$brand, sum)[c("Ajax", "Bolt", "Cove", "none")])
}
elasticity <- function(changed) (log_shares(changed, 1.00001) - log_shares(changed, 0.99999)) / 0.00002

out <- list(
  versions = list(R = R.version.string, survival = format(packageVersion("survival"))),
  chances = unname(chances(choices)[1:40]),
  elasticities = unname(sapply(c("Ajax", "Bolt", "Cove"), elasticity))
)
writeLines(jsonlite::toJSON(out, digits = NA, auto_unbox = TRUE), "chances.json")
