# Pearson r over the patients that each pair shares, with no p-values and nothing written: correlate.R MATRIX.tsv BOUND
arguments <- commandArgs(trailingOnly = TRUE)
values <- t(as.matrix(read.delim(arguments[1], row.names = 1)))
r <- cor(values, use = "pairwise")
cat((sum(abs(r) >= as.numeric(arguments[2])) - ncol(r)) / 2, "\n")
