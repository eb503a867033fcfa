import { defineConfig } from "vitest/config";

/** The property tests of kernels that have a wide build. They run again on the narrow one. */
const OF_WIDE_KERNELS = [
  "test/align/kernels.test.ts",
  "test/correlate/statistics.test.ts",
  "test/screen/matcher.test.ts",
];
/** These replace modules, or settings that modules keep. The others share a worker's modules, and load the CDK once. */
const ISOLATED = ["test/aws/stores.test.ts", "test/aws/connection.test.ts"];

const test = { setupFiles: ["test/support/setup.ts"], testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    // Many tests wait on processes that they start, so a third worker keeps two cores busy.
    maxWorkers: 3,
    projects: [
      { test: { ...test, name: "all", include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false } },
      { test: { ...test, name: "isolated", include: ISOLATED } },
      { test: { ...test, name: "narrow", include: OF_WIDE_KERNELS, env: { FANSEQ_VECTORS: "128" } } },
    ],
  },
});
