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
  /** For EC2 and EMR together. */
  m4XlargeHour: 0.2 + 0.06,
  m4TenXlargeHour: 2 + 0.27,
  m4SixteenXlargeHour: 3.2 + 0.27,
};

export type Prices = typeof LIST_PRICES;
