// Runs in the app's process, before its entry. The entry then sets up an app that is linked but never constructed.
import { writeFileSync } from "node:fs";
import { DwexFactory } from "@dwex/core";
import { type Any, Container, link, type ModuleNode, type RootModule } from "@dwex/core/internal";
import { isInstalled } from "../project/packages.ts";
import { IdleApplication } from "./idle-application.ts";

const PATIENCE_MS = 30_000;

let app: IdleApplication | undefined;

async function create(root: RootModule, options?: object): Promise<Any> {
  const created = await new IdleApplication(await link(await root), options).prepare();
  app ??= created;
  return created;
}

DwexFactory.create = create;
// What follows any other way to make an app would start work, with no listen() to stop at.
DwexFactory.createApplicationContext = async (root) => (await create(root)).listen();
Container.prototype.instantiate = async ({ subject }) => {
  const { dynamic, type } = subject as ModuleNode;
  return (await create(dynamic ?? type)).listen();
};

if (isInstalled("@dwex/microservices", process.cwd())) {
  const { DwexMicroservice } = await import(Bun.resolveSync("@dwex/microservices", process.cwd()));
  DwexMicroservice.prototype.listen = async () => undefined;
}

setTimeout(() => {
  console.error(`The entry did not reach app.listen() within ${PATIENCE_MS / 1000} seconds.`);
  process.exit(1);
}, PATIENCE_MS).unref();

process.once("exit", () => {
  if (app) writeFileSync(process.env.DWEX_OUTLINE as string, JSON.stringify(app.outline()));
});
