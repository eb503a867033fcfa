// Choosing among priced options. The dashboard runs this in the browser too.

export interface Priced {
  seconds: number;
  usd: number;
}

/** With no budget or deadline, speed is bought up to this much above the cheapest option. */
export const WORTHWHILE_PREMIUM = 1.25;
/** Times this close count as equal, since the model cannot tell them apart. */
const SAME_TIME = 0.99;

/** The options that no other beats in both time and price, from the cheapest to the fastest. */
export function paretoFront<T extends Priced>(options: T[]): T[] {
  const front: T[] = [];
  for (const option of options.toSorted((a, b) => a.usd - b.usd || a.seconds - b.seconds)) {
    if (front.length === 0 || option.seconds < SAME_TIME * front[front.length - 1].seconds) front.push(option);
  }
  return front;
}

/** The fastest within a budget, or the cheapest within a deadline. Undefined if the limits cannot be met. */
export function recommend<T extends Priced>(
  options: T[],
  { budget, deadline }: { budget?: number; deadline?: number },
): T | undefined {
  const front = paretoFront(
    options.filter(({ usd, seconds }) => usd <= (budget ?? usd) && seconds <= (deadline ?? seconds)),
  );
  if (deadline !== undefined) return front[0];
  return front.findLast(({ usd }) => usd <= (budget ?? WORTHWHILE_PREMIUM * front[0].usd));
}
