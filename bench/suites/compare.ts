import { FANSEQ, race, requireAll, shell, target, workload } from "../harness.ts";
import { genomes, primer, repeats, shortPairs } from "../workloads/compare.ts";

const REFERENCES = "/usr/share/doc/ragout/examples/E.Coli/references";
requireAll({ mummer: "the Debian package mummer", "e-mem": "e-mem", [REFERENCES]: "ragout-examples" });

const compare = (flags: string): string => `${FANSEQ} compare ${flags} --quiet -o compare-out/run`;
const strain = (name: string): Promise<string> =>
  workload(`compare-${name}.fa`, (path) => shell(`gunzip -c ${REFERENCES}/${name}.fasta.gz > "${path}"`));

const [k12, dh1] = [await strain("MG1655-K12"), await strain("DH1")];
const { "fanseq, E. coli K-12 against DH1": coli } = race({
  "fanseq, E. coli K-12 against DH1": compare(`-a "${k12}" -b "${dh1}"`),
});
const peers = race(
  {
    mummer: `mummer -maxmatch -b -c -n -l 20 "${k12}" "${dh1}" > compare-out/mummer.mums`,
    "e-mem -t 2": `e-mem -t 2 -b -c -n -l 20 "${k12}" "${dh1}" > compare-out/e-mem.mums`,
  },
  1,
);
const byHeading = (file: string): string =>
  `<(awk '/^>/ { heading = $0 } { print heading, $0 }' compare-out/${file} | sort)`;
const differing = shell(`comm -3 ${byHeading("run.mums")} ${byHeading("mummer.mums")} | wc -l`);
target("lines that differ from MUMmer's", Number(differing), { atMost: 0 });
target("times as fast as mummer", peers.mummer.seconds / coli.seconds, { atLeast: 10 });
target("times as fast as e-mem -t 2", peers["e-mem -t 2"].seconds / coli.seconds, { atLeast: 5 });
target("peak MB", coli.peakMb, { atMost: 250 });

const [short, long] = [await genomes(4_600_000), await genomes(46_000_000)];
const growth = race(
  {
    "4.6 Mb against 4.6 Mb": compare(`-a "${short.a}" -b "${short.b}"`),
    "46 Mb against 46 Mb": compare(`-a "${long.a}" -b "${long.b}"`),
  },
  3,
);
const [small, large] = Object.values(growth);
target("time at ten times the length", large.seconds / small.seconds, { atMost: 12 });

const probe = await primer(46_000_000);
race({
  "a primer in 46 Mb, 2 mismatches": compare(`-a "${probe}" -b "${long.a}" --min-length 20 --max-mismatches 2`),
  "the same with --primers": compare(`-a "${probe}" -b "${long.a}" --primers --max-mismatches 2`),
  "fanseq inspect of the same genome": `${FANSEQ} inspect "${long.a}"`,
  "a primer in E. coli, gzip, 2 mismatches": compare(`-a "${probe}" -b ${REFERENCES}/DH1.fasta.gz --max-mismatches 2`),
  "fanseq inspect of the same file": `${FANSEQ} inspect ${REFERENCES}/DH1.fasta.gz`,
  "a primer against itself: start-up alone": compare(`-a "${probe}" -b "${probe}"`),
});

const tandem = await repeats("A", 1_000_000);
const scattered = await repeats("ACGGTCATTGCAGTCCATGAAGCT", 20_000, 10);
const others = race(
  {
    "400 million matches, refused": `${compare(`-a "${scattered}" -b "${scattered}"`)}; [ $? = 2 ]`,
    "1 Mb of A against itself, 2 million matches": compare(`-a "${tandem}" -b "${tandem}"`),
    "10,000 pairs of 150 bases": compare(`--pairs "${await shortPairs(10_000)}"`),
    "E. coli, at least 50 bases with 2 mismatches": compare(
      `-a "${k12}" -b "${dh1}" --min-length 50 --max-mismatches 2`,
    ),
  },
  1,
);
target("seconds to refuse absurd repeats", others["400 million matches, refused"].seconds, { atMost: 10 });
