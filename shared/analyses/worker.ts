// The entry of every pool thread. The bundler turns this import into a choice among the analyses' work.ts files.
import { serveCalls } from "../pipeline/thread.ts";

serveCalls((analysis) => import(`./${analysis}/work.ts`));
