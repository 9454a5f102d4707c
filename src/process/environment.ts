/** A shorter value is no token, and would match innocent text. */
const MIN_TOKEN_LENGTH = 8;

/** The token, if it is one that can be looked for. */
export function secretOf(token: string | undefined): string | undefined {
  return token !== undefined && token.length >= MIN_TOKEN_LENGTH ? token : undefined;
}

/** The environment for commands: without the action's inputs, and without any other variable that holds the token. */
export function commandEnvironment(
  source: NodeJS.ProcessEnv,
  inputNames: readonly string[],
  token: string | undefined,
): { env: Record<string, string>; withheld: string[] } {
  const inputs = new Set(inputNames.map((name) => `INPUT_${name.toUpperCase()}`));
  const secret = secretOf(token);
  const env: Record<string, string> = {};
  const withheld: string[] = [];
  for (const [name, value] of Object.entries(source)) {
    if (value === undefined || inputs.has(name.toUpperCase())) continue;
    if (secret !== undefined && value.includes(secret)) withheld.push(name);
    else env[name] = value;
  }
  return { env, withheld };
}
