/** Files in memory, by their path with forward slashes. */
export class Files extends Map<string, Uint8Array | string> {
  /** The files beneath a folder, by their paths from there. */
  under(folder: string): Files {
    const within = [...this].filter(([path]) => path.startsWith(`${folder}/`));
    return new Files(within.map(([path, content]) => [path.slice(folder.length + 1), content]));
  }

  add(files: Files, folder?: string): void {
    for (const [path, content] of files) this.set(folder ? `${folder}/${path}` : path, content);
  }

  /** With LF line endings, whatever Git made of them in this checkout. */
  text(path: string): string {
    const content = this.get(path);
    if (content === undefined) throw new Error(`The template has no ${path}.`);
    return (typeof content === "string" ? content : new TextDecoder().decode(content)).replaceAll("\r\n", "\n");
  }

  /** Replaces a passage that stands exactly once, so that an edit which no longer fits its template fails loudly. */
  edit(path: string, passage: string, replacement: string): void {
    const parts = this.text(path).split(passage);
    if (parts.length !== 2)
      throw new Error(`${path} has ${JSON.stringify(passage)} ${parts.length - 1} times, not once.`);
    this.set(path, parts.join(replacement));
  }

  insertBefore(path: string, passage: string, text: string): void {
    this.edit(path, passage, text + passage);
  }

  /** Ahead of the file's first import. Formatting moves it to its place. */
  addImport(path: string, names: string, from: string): void {
    this.set(path, this.text(path).replace(/^(?=import )/m, `import { ${names} } from "${from}";\n`));
  }

  append(path: string, text: string): void {
    this.set(path, this.text(path) + text);
  }
}
