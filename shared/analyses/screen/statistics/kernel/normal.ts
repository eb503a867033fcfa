// Quantiles of the normal distribution, by Wichura's rational functions (Applied Statistics 37, algorithm AS 241).
// His third pair, for shares below 1e-11, is left out, since no library has so many guides.

/** Each holds a numerator's coefficients and then a denominator's, from the highest power down. */
const CENTRAL: StaticArray<f64> = [
  2509.0809287301227, 33430.575583588128, 67265.770927008701, 45921.953931549871, 13731.693765509461,
  1971.5909503065514, 133.14166789178438, 3.3871328727963666, 5226.4952788528546, 28729.085735721943,
  39307.895800092711, 21213.794301586596, 5394.1960214247511, 687.18700749205791, 42.313330701600911, 1,
];
const TAIL: StaticArray<f64> = [
  7.7454501427834141e-4, 0.022723844989269185, 0.24178072517745061, 1.2704582524523684, 3.6478483247632046,
  5.7694972214606914, 4.6303378461565453, 1.4234371107496836, 1.0507500716444168e-9, 5.4759380849953449e-4,
  0.015198666563616457, 0.14810397642748007, 0.6897673349851, 1.6763848301838038, 2.0531916266377588, 1,
];

function ratioAt(coefficients: StaticArray<f64>, x: f64): f64 {
  let numerator: f64 = 0;
  let denominator: f64 = 0;
  for (let i = 0; i < 8; i++) {
    numerator = numerator * x + coefficients[i];
    denominator = denominator * x + coefficients[8 + i];
  }
  return numerator / denominator;
}

export function normalQuantile(share: f64): f64 {
  const fromMiddle = share - 0.5;
  if (abs(fromMiddle) <= 0.425) return fromMiddle * ratioAt(CENTRAL, 0.180625 - fromMiddle * fromMiddle);
  return copysign(ratioAt(TAIL, sqrt(-Math.log(min(share, 1 - share))) - 1.6), fromMiddle);
}
