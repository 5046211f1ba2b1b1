// By path, since the package does not export it, and as text, so that a bundled or compiled app carries it.
// pack.ts copies the file into the tarball and points this import at the copy.
import script from "../../node_modules/@scalar/api-reference/dist/browser/standalone.js" with { type: "text" };

export const scalarScript: string = script;
