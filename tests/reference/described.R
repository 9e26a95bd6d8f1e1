# Writes described.json: FactoMineR's FAMD, descriptions and clusters of survey.csv, which
# make_data.py simulates. Run "Rscript described.R" from this folder, with FactoMineR and jsonlite.
library(FactoMineR)

survey <- read.csv("survey.csv", stringsAsFactors = TRUE)
questions <- letters[1:6]
mixed <- survey[c("y1", "y2", "y3", "a", "b", "d", "age", "sex")]
gappy <- mixed
gappy$y2[seq(3, 120, 7)] <- NA
famd <- function(data, ...) {
  fit <- FAMD(data, ncp = 3, graph = FALSE, ...)
  list(
    eigenvalues = fit$eig[, 1], individuals = unname(fit$ind$coord), cos2 = unname(fit$ind$cos2),
    correlations = unname(rbind(fit$quanti.var$coord, fit$quanti.sup$coord)),
    categories = unname(fit$quali.var$coord), test_values = unname(fit$quali.var$v.test),
    contributions = unname(rbind(fit$quanti.var$contrib, fit$quali.var$contrib))
  )
}

mca <- MCA(survey[c(questions, "sex", "age")], ncp = 4, quali.sup = 7, quanti.sup = 8, graph = FALSE)
axis <- dimdesc(mca, 1, proba = 1)[[1]]
clusters <- function(n) {
  found <- HCPC(mca, nb.clust = n, graph = FALSE, proba = 1)
  levels <- rownames(found$desc.var$category[[1]])
  list(
    labels = as.integer(found$data.clust[rownames(survey), "clust"]), levels = levels,
    test_values = unname(sapply(found$desc.var$category, function(own) own[levels, "v.test"])),
    age = unname(sapply(found$desc.var$quanti, function(own) own["age", "v.test"])),
    gains = found$call$t$inert.gain[1:10]
  )
}

# Class-specific analysis is the PCA of the class's profiles in the whole sample's metric.
z <- tab.disjonctif(survey[questions])
class <- PCA(z[survey$sex == "female", ] / 6, FALSE, 2, col.w = 6 / colMeans(z), graph = FALSE)

out <- list(
  versions = list(R = R.version.string, FactoMineR = format(packageVersion("FactoMineR"))),
  famd = famd(mixed, sup.var = 7:8), famd_weighted = famd(mixed[1:6], row.w = survey$w),
  famd_gaps = famd(transform(gappy[1:6], y2 = ifelse(is.na(y2), mean(y2, na.rm = TRUE), y2))),
  ratios = as.data.frame(axis$quali), correlation = as.data.frame(axis$quanti),
  suggested = clusters(-1), five = clusters(5),
  class = list(
    eigenvalues = class$eig[1:5, 1], individuals = unname(class$ind$coord),
    cos2 = unname(class$ind$cos2), contributions = unname(class$var$contrib)
  )
)
writeLines(jsonlite::toJSON(out, digits = I(12), auto_unbox = TRUE), "described.json")
