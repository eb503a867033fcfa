/** Numbers names in the order in which they are first seen. */
export class Names {
  readonly all: string[] = [];
  readonly #ids = new Map<string, number>();

  idOf(name: string): number {
    let id = this.#ids.get(name);
    if (id === undefined) {
      id = this.all.push(name) - 1;
      this.#ids.set(name, id);
    }
    return id;
  }

  idsOf(names: string[]): Uint32Array {
    const ids = new Uint32Array(names.length);
    for (let i = 0; i < names.length; i++) ids[i] = this.idOf(names[i]);
    return ids;
  }

  /** The names that `keep` accepts, by UTF-16 code unit, and for each number its place among them or -1. */
  sorted(keep: (id: number) => boolean = () => true): { names: string[]; places: Int32Array } {
    const names = this.all.filter((_, id) => keep(id)).sort();
    const places = new Int32Array(this.all.length).fill(-1);
    for (let place = 0; place < names.length; place++) places[this.#ids.get(names[place]) as number] = place;
    return { names, places };
  }
}
