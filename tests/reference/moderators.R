# Writes moderators.json from metafor and clubSandwich. Run it from the repository's root:
# Rscript tests/reference/moderators.R
suppressMessages({library(metafor); library(clubSandwich)})
tight <- list(threshold = 1e-10, tol = 1e-10, maxiter = 1000)
cases <- list()

example <- function(name) {
  data <- read.csv(file.path("compendium", "data", paste0(name, ".csv")))
  transform(data, sei = sqrt(vi), effect = seq_along(yi))
}
add <- function(name, fun, arguments, expected) {
  cases[[length(cases) + 1]] <<- list(example = name, `function` = fun, arguments = arguments, expected = expected)
}
formula_of <- function(...) as.formula(paste("~", paste(c(...), collapse = " + ")))

# R calls a level's coefficient "designcohort", and we call it "mu:design[T.cohort]".
row_name <- function(term, data) {
  for (name in names(Filter(is.character, data))) {
    term <- sub(paste0("(^|:)", name, "([^:]+)"), paste0("\\1", name, "[T.\\2]"), term)
  }
  paste0("mu:", sub("intrcpt", "Intercept", term))
}
is_moderator <- function(fit) !rownames(fit$beta) %in% c("intrcpt", "sei", "vi")
is_listed <- function(fit) !rownames(fit$beta) %in% c("sei", "vi")

model_rows <- function(fit, data) {
  rows <- lapply(seq_along(fit$beta), function(i) {
    list(estimate = fit$beta[i], se = fit$se[i], ci_low = fit$ci.lb[i], p_value = fit$pval[i])
  })
  test <- anova(fit, btt = which(is_moderator(fit)))
  omnibus <- list(statistic = test$QM, df = test$QMdf[if (fit$test == "z") 1 else 2], p_value = test$QMp)
  c(setNames(rows, row_name(rownames(fit$beta), data))[is_listed(fit)], list(omnibus = omnibus))
}
robust_row <- function(test, i) {
  list(estimate = test$beta[i], se = test$SE[i], df = test$df_Satt[i], p_value = test$p_Satt[i])
}
robust_rows <- function(fit, data, cluster) {
  covariance <- vcovCR(fit, cluster = cluster, type = "CR2")
  tests <- coef_test(fit, covariance)
  rows <- setNames(lapply(seq_along(fit$beta), robust_row, test = tests), row_name(rownames(fit$beta), data))
  test <- Wald_test(fit, constrain_zero(which(is_moderator(fit))), covariance, test = "HTZ")
  c(rows[is_listed(fit)], list(omnibus = list(statistic = test$Fstat, df = test$df_denom, p_value = test$p_val)))
}
sampling <- function(data, cluster) impute_covariance_matrix(data$vi, cluster, r = 0.8, return_list = FALSE)
hierarchical <- function(data, mods, ...) {
  rma.mv(yi, sampling(data, data$study), mods = mods, random = ~ 1 | study / effect, data = data, ...)
}
components <- function(fit) list(tau2 = list(estimate = fit$sigma2[1]), omega2 = list(estimate = fit$sigma2[2]))

pet_peese <- function(data, mods, cluster) {
  fits <- lapply(c(pet = "sei", peese = "vi"), function(predictor) {
    rma.mv(yi, sampling(data, cluster), mods = formula_of(mods, predictor), data = data)
  })
  at_means <- lapply(fits, function(fit) {
    means <- t(colMeans(fit$X) * is_listed(fit))
    found <- linear_contrast(fit, vcovCR(fit, cluster = cluster, type = "CR2"), means)
    list(estimate = found$Est, se = found$SE, df = found$df)
  })
  chosen <- fits[[if (with(at_means$pet, 2 * pt(-abs(estimate / se), df)) < 0.1) "peese" else "pet"]]
  c(at_means, robust_rows(chosen, data, cluster), list(heterogeneity = list(statistic = chosen$QE, p_value = chosen$QEp)))
}

for (case in list(c("bangertdrowns2004", "grade + year"), c("hackshaw1998", "design + cases"))) {
  name <- case[1]
  mods <- case[2]
  data <- example(name)
  for (method in c("REML", "ML", "PM", "DL", "FE")) {
    knapp_hartung <- method %in% c("REML", "PM")
    fit <- rma(yi, vi, mods = formula_of(mods), data = data, method = method,
               test = if (knapp_hartung) "knha" else "z", control = tight)
    tau2 <- list(estimate = fit$tau2, statistic = fit$QE, p_value = fit$QEp)
    details <- list(I2 = fit$I2 / 100)
    if (method == "REML") {
      limits <- confint(fit, control = tight)$random["tau^2", ]
      tau2 <- c(tau2, ci_low = limits[["ci.lb"]], ci_high = limits[["ci.ub"]])
      details$R2 <- fit$R2 / 100
    }
    add(name, "random_effects", list(moderators = mods, method = method, knapp_hartung = knapp_hartung),
        c(model_rows(fit, data), list(tau2 = tau2, details = details)))
  }
  fit <- rma(yi, vi, mods = formula_of(mods), data = data, control = tight)
  egger <- lapply(c(egger = "lm", `egger-mixed` = "rma"), function(model) {
    test <- regtest(fit, model = model)
    list(statistic = test$zval, p_value = test$pval)
  })
  mixed <- rma(yi, vi, mods = formula_of(mods, "sei"), data = data, test = "knha", control = tight)
  add(name, "funnel_tests", list(moderators = mods), c(egger, model_rows(mixed, data)))
  add(name, "pet_peese", list(moderators = mods), pet_peese(data, mods, data$effect))
}

for (case in list(c("assink2016", "pubstatus + year"), c("lehmann2018", "gender * preregistered + design"))) {
  name <- case[1]
  mods <- case[2]
  data <- example(name)
  data <- data[order(data$study), ]
  arguments <- list(moderators = mods, cluster = "study")
  fit <- hierarchical(data, formula_of(mods))
  add(name, "che", arguments, c(robust_rows(fit, data, data$study), components(fit)))
  iscw <- hierarchical(data, formula_of(mods), W = solve(sampling(data, data$study)), sigma2 = fit$sigma2)
  add(name, "che", c(arguments, weighting = "iscw"), robust_rows(iscw, data, data$study))
  fit <- hierarchical(data, formula_of(mods, "sei"))
  slope <- robust_row(coef_test(fit, "CR2", cluster = data$study), which(!is_listed(fit)))
  add(name, "funnel_tests", arguments, c(list(`egger-robust` = slope), robust_rows(fit, data, data$study), components(fit)))
  add(name, "pet_peese", arguments, pet_peese(data, mods, data$study))
}

# Studentised deleted residuals, in the order of the file's rows. With a cluster, each study is deleted whole.
residuals <- lapply(c(bangertdrowns2004 = "bangertdrowns2004", hackshaw1998 = "hackshaw1998"), function(name) {
  rstudent(rma(yi, vi, data = example(name), control = tight))$z
})
data <- example("assink2016")
residuals$assink2016 <- rstudent(hierarchical(data, ~1), cluster = data$study)$obs$z

# Each subgroup's own mean, and the test of their difference. A study of lehmann2018 can have both genders.
subgroups <- lapply(list(c("hackshaw1998", "design"), c("bangertdrowns2004", "grade"), c("lehmann2018", "gender")), function(case) {
  data <- example(case[1])
  data$group <- as.character(data[[case[2]]])
  if (case[1] == "lehmann2018") {
    data <- data[order(data$study), ]
    fit <- hierarchical
    omnibus <- robust_rows(fit(data, ~group), data, data$study)$omnibus
  } else {
    fit <- function(data, mods) rma(yi, vi, mods = mods, data = data, test = "knha", control = tight)
    omnibus <- robust_rows(fit(data, ~group), data, data$effect)$omnibus
  }
  means <- lapply(split(data, data$group), function(rows) fit(rows, ~1)$beta[1])
  list(example = case[1], by = case[2], means = means, omnibus = omnibus)
})

versions <- lapply(c(metafor = "metafor", clubSandwich = "clubSandwich"), function(name) format(packageVersion(name)))
jsonlite::write_json(list(versions = versions, cases = cases, residuals = residuals, subgroups = subgroups),
                     "tests/reference/moderators.json", auto_unbox = TRUE, digits = I(8), pretty = TRUE)
