# Split R-hat and the bulk effective sample size of four simulated chains, by the posterior package.
# Run in this folder: Rscript chains.R
set.seed(1)
n <- 400
autoregressive <- function(phi) as.numeric(arima.sim(list(ar = phi), n))
chains <- list(
  quick = autoregressive(0.3),
  slow = autoregressive(0.9),
  drifting = autoregressive(0.3) + seq(0, 2, length.out = n),
  widening = autoregressive(0.1) * seq(0.2, 3, length.out = n)
)
diagnosed <- lapply(chains, function(draws) {
  draws <- round(draws, 4)
  halves <- matrix(draws, ncol = 2) # each is split again, so the chain is judged by its quarters
  list(draws = draws, rhat = posterior::rhat(halves), ess_bulk = posterior::ess_bulk(halves))
})
jsonlite::write_json(diagnosed, "chains.json", auto_unbox = TRUE, digits = NA)
