# Writes orders.json: survival's clogit on the rankings and the best-worst answers of orders.csv,
# which make_data.py simulates. Run "Rscript orders.R" from this folder, with survival and jsonlite.
library(survival)

orders <- read.csv("orders.csv", stringsAsFactors = TRUE)
orders$x <- model.matrix(~item, orders)[, -1]

# One choice: the rows that were there to be picked, which of them was, and the utilities' sign.
pick <- function(name, offered, chosen, sign = 1) {
  rows <- orders
  rows$x <- sign * rows$x
  rows$chosen <- as.integer(chosen)
  rows$pick <- paste(rows$set, name)
  rows[offered, ]
}
rank_picks <- function(ranks) do.call(rbind, lapply(ranks, function(r) pick(r, orders$rank >= r, orders$rank == r)))
best <- pick("best", TRUE, orders$best)
studies <- list(
  ranked = rank_picks(1:3),
  top_two = rank_picks(1:2),
  remaining = rbind(best, pick("worst", orders$best == 0, orders$worst, -1)),
  all = rbind(best, pick("worst", TRUE, orders$worst, -1))
)

reported <- function(fit) list(llf = fit$loglik[2], coef = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))))
fits <- function(picks) {
  logit <- function(formula) reported(clogit(formula, picks, method = "breslow", eps = 1e-11))
  weighted <- coxph(Surv(rep(1, nrow(picks)), chosen) ~ x + strata(pick), picks,
    weights = w, cluster = set, ties = "breslow", eps = 1e-11
  )
  list(
    plain = logit(chosen ~ x + strata(pick)),
    by_task = logit(chosen ~ x + strata(pick) + cluster(set)),
    by_respondent = logit(chosen ~ x + strata(pick) + cluster(id)),
    weighted = reported(weighted)[c("coef", "se")]
  )
}

versions <- list(R = R.version.string, survival = format(packageVersion("survival")))
out <- c(list(versions = versions), lapply(studies, fits))
writeLines(jsonlite::toJSON(out, digits = NA, auto_unbox = TRUE), "orders.json")
