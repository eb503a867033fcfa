// Numbers as people read them, for messages and pages alike.

export const KIB = 1024;
export const MIB = 1024 * KIB;
export const GIB = 1024 * MIB;

/** 1234567 as "1,234,567". Written out because the first use of Intl costs more than a small run. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 read", "1,200 reads". */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatPercent(part: number, whole = 1): string {
  return `${(whole === 0 ? 0 : (100 * part) / whole).toFixed(1)}%`;
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / KIB ** power).toFixed(power === 0 ? 0 : 1))} ${units[power]}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  if (seconds < 6000) return `${(seconds / 60).toFixed(1)} min`;
  return `${seconds < 360_000 ? (seconds / 3600).toFixed(1) : formatCount(seconds / 3600)} h`;
}

/** Up to `most` items, then how many more there are. */
export function formatSome(items: readonly string[], most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${formatCount(rest)} more` : "");
}

/** Cents for amounts that have them, and three significant digits below that. */
export function formatUsd(usd: number): string {
  if (usd >= 1000) return `$${formatCount(usd)}`;
  return `$${usd >= 1 || usd === 0 ? usd.toFixed(2) : usd.toFixed(Math.min(9, 2 - Math.floor(Math.log10(usd)))).replace(/(?<=\.\d\d+?)0+$/, "")}`;
}
