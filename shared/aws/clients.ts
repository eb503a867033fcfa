import { defaultProvider } from "@aws-sdk/credential-provider-node";
import { Connection } from "./connection.ts";

const requestHandler = new Connection();

/** Settings for every AWS client. Logging in, by SSO or by assuming a role, must find the proxy too. */
export const CLIENT_CONFIG = {
  maxAttempts: 6,
  requestHandler,
  credentials: defaultProvider({ clientConfig: { requestHandler } }),
};

// The SDK's notice about old versions of Node is for whoever builds fanseq, not for whoever runs it.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export function nameOf(error: unknown): string | undefined {
  return (error as Error | undefined)?.name;
}

export function lacksCredentials(error: unknown): boolean {
  return nameOf(error) === "CredentialsProviderError" || nameOf(error) === "TokenProviderError";
}

/** Waits before try number `attempt`, for a random part of a time that doubles. */
export function backOff(attempt: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, Math.random() * Math.min(5000, 25 * 2 ** attempt)));
}

/** Seconds since 1970, as DynamoDB's expiry wants them. */
export function expiryIn(days: number): { N: string } {
  return { N: String(Math.floor(Date.now() / 1000) + days * 86_400) };
}
