/** A shorter value is no token, and would match innocent text. */
const MIN_TOKEN_LENGTH = 8;
const GIT_ENTRY = /^GIT_CONFIG_(?:KEY|VALUE)_\d+$/;
/** Far more than an environment has room for. */
const MAX_GIT_ENTRIES = 100_000;

/** The launcher moves `NODE_OPTIONS` here, as a workflow means it for its own Node and not for lintpin's. */
export const HIDDEN_NODE_OPTIONS = 'LINTPIN_NODE_OPTIONS';

type Environment = Record<string, string>;

/** The token, if it is one that can be looked for. */
export function secretOf(token: string | undefined): string | undefined {
  return token !== undefined && token.length >= MIN_TOKEN_LENGTH ? token : undefined;
}

/** The environment as the workflow set it, without the variables that carry the action's inputs. */
export function withoutInputs(source: NodeJS.ProcessEnv, inputNames: readonly string[]): Environment {
  const inputs = new Set(inputNames.map((name) => `INPUT_${name.toUpperCase()}`));
  const env: Environment = {};
  for (const [name, value] of Object.entries(source))
    if (value !== undefined && !inputs.has(name.toUpperCase()))
      env[name === HIDDEN_NODE_OPTIONS ? 'NODE_OPTIONS' : name] = value;
  return env;
}

/** The environment without any variable that holds the token. `withheld` names those. */
export function withoutToken(source: Environment, token: string | undefined): { env: Environment; withheld: string[] } {
  const secret = secretOf(token);
  const withheld = Object.keys(source).filter((name) => secret !== undefined && source[name]?.includes(secret));
  const env = Object.fromEntries(Object.entries(source).filter(([name]) => !withheld.includes(name)));
  return { env: withheld.some((name) => GIT_ENTRY.test(name)) ? withWholeGitEntries(env) : env, withheld };
}

/** git refuses to start unless each number below `GIT_CONFIG_COUNT` has both a key and a value. */
function withWholeGitEntries(source: Environment): Environment {
  const env = Object.fromEntries(Object.entries(source).filter(([name]) => !GIT_ENTRY.test(name)));
  const limit = Math.min(Number(source.GIT_CONFIG_COUNT), MAX_GIT_ENTRIES);
  let count = 0;
  for (let index = 0; index < limit; index++) {
    const [key, value] = [source[`GIT_CONFIG_KEY_${index}`], source[`GIT_CONFIG_VALUE_${index}`]];
    if (key === undefined || value === undefined) continue;
    env[`GIT_CONFIG_KEY_${count}`] = key;
    env[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return { ...env, GIT_CONFIG_COUNT: String(count) };
}
