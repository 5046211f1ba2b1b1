type Environment = Record<string, string | undefined>;

/**
 * This process's variables without those that Bun read from .env files. Passed on, they would outrank the files,
 * and a child would never see an edit or the files of another NODE_ENV.
 */
export function inheritedEnvironment(): Environment {
  const { NODE_ENV } = process.env;
  const { stdout, success } = Bun.spawnSync([process.execPath, "--print", "JSON.stringify(process.env)"], {
    env: NODE_ENV ? { NODE_ENV } : {},
  });
  const lastLine = stdout.toString().trimEnd().split("\n").at(-1);
  const fromFiles: Environment = success && lastLine?.startsWith("{") ? JSON.parse(lastLine) : {};
  const isInherited = ([name, value]: [string, unknown]): boolean => name === "NODE_ENV" || fromFiles[name] !== value;
  return Object.fromEntries(Object.entries(process.env).filter(isInherited));
}
