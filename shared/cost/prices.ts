import { InputError } from "../base/errors.ts";

/**
 * List prices in US dollars for us-east-1, without free tiers. Some are from second-hand sources, and the EMR
 * part is unconfirmed. A user overrides any of them with a JSON file of the same shape.
 */
export const LIST_PRICES = {
  dated: "2026-12-20",
  lambdaGbSecondArm64: 0.0000133334,
  lambdaGbSecondX86: 0.0000166667,
  lambdaMillionRequests: 0.2,
  stepFunctionsThousandTransitions: 0.025,
  s3ThousandWrites: 0.005,
  s3ThousandReads: 0.0004,
  dynamoDbMillionWriteUnits: 0.625,
  dynamoDbMillionReadUnits: 0.125,
  logsGb: 0.5,
  s3GbMonth: 0.023,
  regionTransferGb: 0.02,
  internetTransferGb: 0.09,
  /** For EC2 and EMR together. */
  m4XlargeHour: 0.2 + 0.06,
  m4TenXlargeHour: 2 + 0.27,
  m4SixteenXlargeHour: 3.2 + 0.27,
};

export type Prices = typeof LIST_PRICES;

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
