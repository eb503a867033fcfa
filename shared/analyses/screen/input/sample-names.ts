import { fileName } from "../../../storage/uri.ts";

export function sampleNameOf(uri: string): string {
  return fileName(uri).replace(/(\.(fastq|fq|fasta|fa|fna|txt|seq))?(\.(gz|bgz|bgzf))?$/i, "") || "sample";
}

/** Numbers the later holders of a name: a, a_2, a_3. No name that is given is taken from its holder. */
export function distinctNames(names: string[]): string[] {
  const taken = new Set(names);
  if (taken.size === names.length) return names;
  const copies = new Map<string, number>();
  return names.map((name) => {
    let copy = (copies.get(name) ?? 0) + 1;
    while (copy > 1 && taken.has(`${name}_${copy}`)) copy++;
    copies.set(name, copy);
    const distinct = copy === 1 ? name : `${name}_${copy}`;
    taken.add(distinct);
    return distinct;
  });
}
