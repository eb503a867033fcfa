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

# The examples are run. The programs that were written for the first release need only compile.
cp "$root"/examples/*.ts .
cp -r "$root/test/compatibility/programs" released
compile() { "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 "$@"; }
compile library.ts readers.ts released/library.ts

npx --no-install fanseq --version
for node in "$(command -v node)" "$root/node_modules/.bin/node"; do
  for analysis in screen align compare correlate; do
    rm -f "fanseq-demo/$analysis.run.json"
    "$node" node_modules/fanseq/dist/fanseq.js demo "$analysis" --quiet
    [ -s "fanseq-demo/$analysis.run.json" ]
  done
  rm -rf results
  "$node" library.js >library.txt
  grep -q '^On AWS: about' library.txt
  grep -q '^day0: 100,000 reads' library.txt
  [ -s results/day0.count.txt ]
  [ "$(printf '>a\nGGCA\nGT\n>b\nAT\n' | gzip | "$node" readers.js)" = $'a\t6\t66.7%\nb\t2\t0.0%' ]
  echo "The four analyses, the library and its readers run on Node $("$node" --version)."
done

ln -s "$root"/node_modules/{aws-cdk-lib,constructs} node_modules/
compile --skipLibCheck cdk-app.ts released/construct.ts
CDK_OUTDIR=cdk.out node cdk-app.js
grep -q AWS::StepFunctions::StateMachine cdk.out/OurLab.template.json
ls cdk.out/asset.*/{lambda-task.js,screen.work.cjs,screen.wasm} >/dev/null
echo "A lab's own CDK app synthesises the stack."
