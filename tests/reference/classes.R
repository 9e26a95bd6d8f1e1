# Writes classes.csv, which it simulates, and classes.json: flexmix's mixtures of conditional logits
# on it. Run "Rscript classes.R" from this folder, with flexmix, survival and jsonlite.
library(flexmix)
library(survival)
set.seed(1)

# 120 people make 5 to 8 choices among 2 or 3 products. Seven in ten are in the first class.
rows <- do.call(rbind, lapply(1:120, function(id) {
  sizes <- sample(2:3, sample(5:8, 1), replace = TRUE)
  data.frame(id = id, task = rep(seq_along(sizes), sizes), w = round(runif(1, 0.4, 2.5), 2))
}))
rows$brand <- sample(c("A", "B", "C"), nrow(rows), replace = TRUE)
rows$price <- sample(1:4, nrow(rows), replace = TRUE)
x <- cbind(rows$brand == "B", rows$brand == "C", rows$price)
truth <- rbind(c(1.5, 0.5, -0.3), c(-1, 0.5, -1))
set <- as.integer(factor(paste(rows$id, rows$task)))
appeal <- rowSums(x * truth[1 + (rows$id > 84), ]) - log(-log(runif(nrow(rows))))
rows$chosen <- as.integer(appeal == ave(appeal, set, FUN = max))
write.csv(rows, "classes.csv", row.names = FALSE, quote = FALSE)

rows$set <- set
mixture <- stepFlexmix(chosen ~ brand + price | id, data = rows, k = 2, nrep = 5, verbose = FALSE,
  model = FLXMRcondlogit(strata = ~set), control = list(tolerance = 1e-13, iter.max = 2000)
)
largest_first <- order(-prior(mixture))
coefs <- parameters(mixture)[, largest_first]

# For the errors, and for sampling weights, the likelihood is written out and given to optim. The
# parameters are each class's B, C and price, and then the logit of the second class's size.
joint <- function(theta) {
  sapply(1:2, function(k) {
    utility <- drop(x %*% theta[3 * k - 2:0])
    log_chance <- utility - log(ave(exp(utility), set, FUN = sum))
    exp(tapply(log_chance * rows$chosen, rows$id, sum)) * plogis(c(-1, 1)[k] * theta[7])
  })
}
by_person <- function(theta) log(rowSums(joint(theta)))
maximise <- function(weights, sandwich) {
  start <- c(coefs, qlogis(min(prior(mixture))))
  found <- optim(start, function(theta) -sum(weights * by_person(theta)),
    method = "BFGS", hessian = TRUE, control = list(reltol = 1e-15, ndeps = rep(1e-4, 7))
  )
  covariance <- solve(found$hessian)
  if (sandwich) {
    scores <- sapply(1:7, function(j) {
      step <- 1e-5 * (1:7 == j)
      weights * (by_person(found$par + step) - by_person(found$par - step)) / 2e-5
    })
    covariance <- covariance %*% crossprod(scores) %*% covariance
  }
  list(
    llf = -found$value, theta = found$par, se = sqrt(diag(covariance)),
    first = unname(prop.table(joint(found$par), 1)[1:10, 1])
  )
}
w <- tapply(rows$w, rows$id, mean)
jsonlite::write_json(
  list(
    flexmix = list(llf = as.numeric(logLik(mixture)), coef = c(coefs), sizes = prior(mixture)[largest_first]),
    plain = maximise(1, FALSE), weighted = maximise(w * sum(w) / sum(w^2), TRUE)
  ),
  "classes.json", digits = 10, auto_unbox = TRUE
)
