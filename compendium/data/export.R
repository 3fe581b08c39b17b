# Writes the bundled data sets from the metadat package: Rscript export.R
library(metadat)
save <- function(data, name) write.csv(data, paste0(name, ".csv"), row.names = FALSE, na = "")

save(dat.bangertdrowns2004, "bangertdrowns2004")
save(dat.assink2016, "assink2016")
save(dat.hackshaw1998, "hackshaw1998")
save(with(dat.lehmann2018, data.frame(
  study = as.integer(factor(Full_Citation)), label = Short_Title, year = Year, peer_reviewed = PRPublication,
  preregistered = as.integer(Preregistered == "Pre-Registered"), gender = Gender, design = Design,
  ni = Total.SampleSize, yi, vi
)), "lehmann2018")
