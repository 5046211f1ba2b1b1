import { command } from "../terminal/command-line.ts";

export const migrateCommand = command({
  name: "migrate-from-nest",
  about: "Rewrite a NestJS project for Dwex, and list what could not be moved",
  operands: ["[folder]"],
  options: { "dry-run": { short: "d", about: "Say what would change, and write nothing" } },
  run: async (options, [folder]) => (await import("./migrate.ts")).migrate(folder, options["dry-run"] ?? false),
});
