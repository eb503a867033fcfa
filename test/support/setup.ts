// No test may reach AWS, or look for credentials anywhere but here. Child processes inherit all of this.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_REGION: "us-east-1",
  AWS_ENDPOINT_URL: "http://127.0.0.1:9",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_CONFIG_FILE: "/dev/null",
  AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  CDK_DISABLE_CLI_TELEMETRY: "true",
});

// Tests start the command and the functions some thousand times, and each start would compile the bundles anew.
process.env.NODE_COMPILE_CACHE = `${import.meta.dirname}/../../node_modules/.cache/node-compile`;

const { default: fc } = await import("fast-check");
fc.configureGlobal({ seed: Number(process.env.FANSEQ_SEED ?? 20_26) });
