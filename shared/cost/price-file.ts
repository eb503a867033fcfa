import { InputError, messageOf } from "../errors.ts";
import { decodeText } from "../formats/text.ts";
import { readRange } from "../storage/bytes.ts";
import { localStore } from "../storage/local-store.ts";
import { LIST_PRICES, type Prices } from "./prices.ts";

/** The list prices, with those in `overrides` in their place. */
export function withPrices(overrides: unknown, source: string): Prices {
  if (typeof overrides !== "object" || overrides === null)
    throw new InputError(`${source} must be a JSON object of prices.`);
  for (const [name, price] of Object.entries(overrides)) {
    if (!Object.hasOwn(LIST_PRICES, name))
      throw new InputError(
        `${source} has no price named "${name}". The names are ${Object.keys(LIST_PRICES).join(", ")}.`,
      );
    const valid = name === "dated" ? typeof price === "string" : typeof price === "number" && price >= 0;
    if (!valid)
      throw new InputError(`${source}: "${name}" must be ${name === "dated" ? "text" : "a number of dollars"}.`);
  }
  return { ...LIST_PRICES, dated: `${LIST_PRICES.dated}, with your own`, ...overrides };
}

/** The prices in a file, by default the one that FANSEQ_PRICES names, or else the list prices. */
export async function readPrices(path = process.env.FANSEQ_PRICES): Promise<Prices> {
  if (!path) return LIST_PRICES;
  const text = decodeText(await readRange(localStore, await localStore.stat(path), 0, 1 << 20));
  let overrides: unknown;
  try {
    overrides = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path} is not valid JSON: ${messageOf(error)}.`);
  }
  return withPrices(overrides, path);
}
