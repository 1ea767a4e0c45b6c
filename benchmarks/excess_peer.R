# Rscript excess_peer.R labelled FOLDER: writes the package's series that have a labelled outbreak.
# Rscript excess_peer.R test IN.csv FIRST OUT.csv: Farrington's test of each column from week FIRST.
suppressMessages(library(surveillance))
given <- commandArgs(TRUE)

if (given[1] == "labelled") {
  save <- function(name, cases, outbreak) {
    table <- data.frame(outbreak = as.integer(outbreak), cases)
    write.csv(table, file.path(given[2], paste0(name, ".csv")), row.names = FALSE)
  }
  for (name in c("h1_nrwrp", "ha", "k1", paste0("m", 1:5), "n1", "n2", "q1_nrwh", "q2", paste0("s", 1:3))) {
    series <- get(data(list = name))
    save(name, rowSums(as.matrix(series$observed)), rowSums(as.matrix(series$state)) > 0)
  }
  data(salmNewport)
  outbreak <- epoch(salmNewport) >= "2011-10-24" & epoch(salmNewport) <= "2011-11-21"
  save("newport", rowSums(observed(salmNewport)), outbreak)
  save("newport-states", observed(salmNewport), outbreak)
} else {
  cases <- as.matrix(read.csv(given[2]))
  weeks <- as.integer(given[3]):nrow(cases)
  control <- list(
    range = weeks, noPeriods = 10, b = min(5, (weeks[1] - 4) %/% 52), w = 3,
    weightsThreshold = 2.58, pastWeeksNotIncluded = 26, pThresholdTrend = 1,
    thresholdMethod = "nbPlugin", alpha = 0.01, limit54 = c(0, 4)
  )
  took <- system.time(found <- suppressWarnings(farringtonFlexible(sts(cases), control)))
  write.csv(alarms(found) * 1, given[4], row.names = FALSE, na = "0")
  cat(took[["user.self"]] + took[["sys.self"]])
}
