"""Pearson r and p for the pairs with |r| >= BOUND, by blocks: correlate.py MATRIX.tsv BOUND PAIRS.tsv [float32]"""
import sys

import numpy as np
from scipy.special import betainc

BLOCK = 512
path, bound, output = sys.argv[1], float(sys.argv[2]), sys.argv[3]
precision = sys.argv[4] if len(sys.argv) > 4 else "float64"

with open(path) as file:
    lines = sorted(line.split("\t", 1) for line in file.readlines()[1:])
genes = [gene for gene, _ in lines]
z = np.loadtxt([values for _, values in lines], delimiter="\t", dtype=precision)
n = z.shape[1]
z -= z.mean(axis=1, keepdims=True)
z /= np.linalg.norm(z, axis=1, keepdims=True)

with open(output, "w") as file:
    file.write("gene_a\tgene_b\tr\tp\tn\n")
    for start in range(0, len(z), BLOCK):
        block = z[start : start + BLOCK] @ z[start:].T
        a, b = np.divmod(np.flatnonzero((block >= bound) | (block <= -bound)), block.shape[1])
        a, b = a[a < b], b[a < b]
        r = block[a, b].astype("float64").clip(-1, 1)
        p = betainc(n / 2 - 1, 0.5, (1 - r) * (1 + r))
        rows = zip((a + start).tolist(), (b + start).tolist(), r.tolist(), p.tolist())
        file.write("".join([f"{genes[i]}\t{genes[j]}\t{r!r}\t{p!r}\t{n}\n" for i, j, r, p in rows]))
