// The names and lengths of references, with no object for each.

export interface Reference {
  /** Its place among all the references. */
  index: number;
  name: string;
  /** The rest of its header, cut short if that is long. */
  description: string;
  length: number;
}

/** Consecutive references. */
export interface CataloguePage {
  /** Joined by newlines. */
  titles: string;
  lengths: Float64Array;
}

export const CATALOGUE_PAGE_RECORDS = 8192;
const DESCRIPTION_LETTERS = 200;

function nameEnd(title: string): number {
  const space = title.search(/\s/);
  return space < 0 ? title.length : space;
}

/** As much of a header as `describe` needs: one letter more than it shows. */
export function shortTitle(title: string): string {
  return title.length <= DESCRIPTION_LETTERS ? title : title.slice(0, nameEnd(title) + DESCRIPTION_LETTERS + 1);
}

export function nameOf(title: string, index: number): string {
  return title.slice(0, nameEnd(title)) || `reference_${index + 1}`;
}

export function describe(title: string, index: number): Omit<Reference, "length"> {
  const rest = title.slice(nameEnd(title));
  const description = rest.length > DESCRIPTION_LETTERS ? `${rest.slice(0, DESCRIPTION_LETTERS)}…` : rest;
  return { index, name: nameOf(title, index), description: description.trim() };
}

/** What a split holds. */
export interface Contents {
  /** The letters with which it goes on with a record of an earlier split. */
  continued: number;
  /** The records that begin in it, and the last of them as far as it lies in the split. */
  records: number;
  last: { title: string; length: number };
  letters: number;
}

/** Notes the records of a split as they are read. */
export class Catalogue {
  readonly contents: Contents = { continued: 0, records: 0, last: { title: "", length: 0 }, letters: 0 };
  /** To be taken away as they come. */
  readonly pages: CataloguePage[] = [];
  #titles: string[] = [];
  #lengths: number[] = [];

  begin(title: string): void {
    if (this.#titles.length === CATALOGUE_PAGE_RECORDS) this.closePage();
    this.contents.records++;
    this.#titles.push(shortTitle(title));
    this.#lengths.push(0);
  }

  addLetters(count: number): void {
    this.contents.letters += count;
    if (this.contents.records === 0) this.contents.continued += count;
    else this.#lengths[this.#lengths.length - 1] += count;
  }

  /** Call it once more at the end of the split. */
  closePage(): void {
    const [titles, lengths] = [this.#titles, this.#lengths];
    if (titles.length === 0) return;
    this.contents.last = { title: titles[titles.length - 1], length: lengths[lengths.length - 1] };
    this.pages.push({ titles: titles.join("\n"), lengths: Float64Array.from(lengths) });
    [this.#titles, this.#lengths] = [[], []];
  }
}
