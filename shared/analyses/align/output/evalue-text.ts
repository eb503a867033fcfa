// How E-values are shown. The report's page uses this too.

/** The summary and the report count the queries whose best hit has this E-value or less. */
export const SIGNIFICANT = 0.001;

/** With two digits. One too small for a double is 0. */
export function formatEvalue(evalue: number): string {
  return evalue > 0 && evalue < 0.001 ? evalue.toExponential(1) : String(evalue);
}
