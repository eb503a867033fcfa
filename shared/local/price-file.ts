import { InputError, messageOf } from "../base/errors.ts";
import { LIST_PRICES, type Prices, withPrices } from "../cost/prices.ts";
import { decodeText } from "../formats/text.ts";
import { readRange } from "../storage/bytes.ts";
import { localStore } from "./local-store.ts";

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
