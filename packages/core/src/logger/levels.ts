import type { Any } from "../language/types.ts";

/** The levels, from the most talkative to the gravest. */
export const LOG_LEVELS = ["verbose", "debug", "log", "warn", "error", "fatal"] as const;

/** How grave a log line is. */
export type LogLevel = (typeof LOG_LEVELS)[number];

/** What `useLogger` takes. The last argument of a call, where it is a string, is the context. */
export interface LoggerService {
  log(message: Any, ...optionalParams: Any[]): Any;
  error(message: Any, ...optionalParams: Any[]): Any;
  warn(message: Any, ...optionalParams: Any[]): Any;
  debug?(message: Any, ...optionalParams: Any[]): Any;
  verbose?(message: Any, ...optionalParams: Any[]): Any;
  fatal?(message: Any, ...optionalParams: Any[]): Any;
  setLogLevels?(levels: LogLevel[]): Any;
}

/** Naming a level turns on every graver one too. */
export function isEnabled(level: LogLevel, levels: readonly LogLevel[]): boolean {
  return levels.some((each) => LOG_LEVELS.indexOf(each) <= LOG_LEVELS.indexOf(level));
}
