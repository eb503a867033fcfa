#!/usr/bin/env bash
# Installs the package outside the checkout and uses it as a stranger would.
# By default it installs what `npm pack` makes. Give it a git URL to install that instead.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test AWS_ENDPOINT_URL=http://127.0.0.1:9
export AWS_EC2_METADATA_DISABLED=true CDK_DISABLE_CLI_TELEMETRY=true

source=${1:-$work/$(cd "$root" && npm pack --silent --pack-destination "$work" | tail -1)}
cd "$work"
echo '{ "type": "module" }' >package.json
npm install --silent --no-audit --no-fund "$source"
[ ! -e node_modules/aws-cdk-lib ] || { echo "A local install must not bring the CDK." >&2; exit 1; }

cat >library.ts <<'TS'
import { inspect, run } from "fanseq";

const job = { version: 1, analysis: "screen", guides: "fanseq-demo/library.csv", output: "out/library" } as const;
const { warnings } = await run({ ...job, unsorted: ["fanseq-demo/day0.fastq"], maxEdits: 1 });
const { records } = await inspect("fanseq-demo/day0.fastq");
if (warnings.length > 0 || records !== 100_000) throw new Error("The library gave a wrong result.");

// @ts-expect-error The types know each analysis's fields.
export const wrong = () => run({ ...job, maxEdits: "three" });
TS
compile() { "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 "$@"; }
compile library.ts

npx --no-install fanseq --version
for node in "$(command -v node)" "$root/node_modules/.bin/node"; do
  for analysis in screen align compare correlate; do
    rm -f "fanseq-demo/$analysis.run.json"
    "$node" node_modules/fanseq/dist/fanseq.js demo "$analysis" --quiet
    [ -s "fanseq-demo/$analysis.run.json" ]
  done
  "$node" library.js
  echo "The four analyses and the library run on Node $("$node" --version)."
done

ln -s "$root"/node_modules/{aws-cdk-lib,constructs} node_modules/
cat >app.ts <<'TS'
import { App, Stack } from "aws-cdk-lib";
import { Fanseq } from "fanseq/cdk";

const app = new App({ outdir: "cdk.out" });
new Fanseq(new Stack(app, "OurLab"), "Fanseq", { lab: "genomics", concurrency: 100 });
app.synth();
TS
compile --skipLibCheck app.ts
node app.js
grep -q AWS::StepFunctions::StateMachine cdk.out/OurLab.template.json
ls cdk.out/asset.*/{lambda-task.js,screen.work.cjs,screen.wasm} >/dev/null
echo "A lab's own CDK app synthesises the stack."
