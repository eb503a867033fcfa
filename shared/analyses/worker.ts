// The entry of every pool thread. The bundler turns the second import into a choice among the analyses' work.ts files.
import { serveCalls, type WorkModule } from "../pipeline/thread.ts";

serveCalls(
  (name) => (name === "formats" ? import("../formats/work.ts") : import(`./${name}/work.ts`)) as Promise<WorkModule>,
);
