/** A server with a React front end that has state, a style sheet, a lazy chunk and a public file. */
export const COUNTER_APP = {
  "src/main.ts": `
import { createServeStaticMiddleware, DwexFactory } from "@dwex/core";
import { AppModule } from "./app.module.ts";

const app = await DwexFactory.create(AppModule);
app.setGlobalPrefix("api");
app.useSecurityHeaders();
app.use(createServeStaticMiddleware({ rootPath: "dist/client", spa: true, cache: "fingerprinted", publicConfig: { tier: "gold" } }));
await app.listen(process.env.PORT ?? 0);
`,
  "src/app.module.ts": `
import { readdirSync } from "node:fs";
import { Controller, Get, Injectable, Module, shippedPath } from "@dwex/core";

@Injectable()
class Greeter {
  greet() { return "hello"; }
}

@Controller()
class AppController {
  constructor(private readonly greeter: Greeter) {}
  @Get("greeting") greeting() { return this.greeter.greet(); }
  @Get("migrations") migrations() { return readdirSync(shippedPath("drizzle")); }
  @Get("mode") mode() { return process.env.NODE_ENV; }
}

@Module({ controllers: [AppController], providers: [Greeter] })
export class AppModule {}
`,
  "drizzle/0000_first.sql": "create table notes (id integer);",
  "client/index.html": `<!doctype html>
<html><head><title>Counter</title><link rel="icon" href="./icon.svg"><link rel="stylesheet" href="./styles.css"></head>
<body><div id="root"></div><script type="module" src="./main.tsx"></script></body></html>`,
  "client/styles.css": "button { color: rgb(1, 2, 3) }",
  "client/public/robots.txt": "User-agent: *",
  "client/icon.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
  "client/main.tsx": `
import { createRoot } from "react-dom/client";
import { Counter } from "./counter.tsx";
createRoot(document.getElementById("root")!).render(<Counter />);
`,
  "client/counter.tsx": `
import { useState } from "react";
export function Counter() {
  const [count, setCount] = useState(0);
  const [answer, setAnswer] = useState("");
  const ask = async () => setAnswer(await (await import("./api.ts")).greeting());
  return <><button id="count" onClick={() => setCount(count + 1)}>Clicked {count}</button><button id="ask" onClick={ask}>Ask {answer}</button></>;
}
`,
  "client/api.ts": `export const greeting = async () => (await fetch("/api/greeting")).text();`,
};

export const REACT = ["react", "react-dom"];

export const VITE_APP = {
  ...COUNTER_APP,
  "vite.config.ts": `import react from "@vitejs/plugin-react";\nexport default { plugins: [react()] };`,
};

export const VITE = [...REACT, "vite", "@vitejs/plugin-react"];
