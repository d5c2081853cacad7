import { posix } from "node:path";
import { Parser } from "saxen";
import { type Entry, fromBufferPromise, type ZipFile } from "yauzl";

/** Element names come without their prefixes. Attributes are parsed only if they are asked for. */
export interface XmlListener {
  open(name: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
}

export interface Relation {
  /** The last word of its type, such as `worksheet`. */
  kind: string;
  path: string;
}

/** The XML parts of an Office file. They are unpacked and parsed piece by piece, so that none is ever in memory whole. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly checkSize: (bytes: number) => void,
  ) {}

  /** `checkSize` may refuse a part by its unpacked size. */
  static async open(bytes: Buffer, checkSize: (bytes: number) => void): Promise<Archive> {
    const zip = await fromBufferPromise(bytes);
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return new Archive(zip, entries, checkSize);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Tells the listener of a part's contents, and yields after each piece, where the caller may stop. */
  async *scan(path: string, listener: XmlListener): AsyncGenerator<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw new Error(`it has no ${path}`);
    this.checkSize(entry.uncompressedSize);
    const parser = parserFor(listener);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
      decoder ??= new TextDecoder(chunk[0] === 0xff ? "utf-16le" : chunk[0] === 0xfe ? "utf-16be" : "utf-8");
      parser.write(decoder.decode(chunk, { stream: true }));
      yield;
    }
    parser.end();
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    for await (const _ of this.scan(path, listener));
  }

  /** The parts to which a part refers, by the id of the reference. The empty path is the archive itself. */
  async relationsOf(path: string): Promise<Map<string, Relation>> {
    const { dir, base } = posix.parse(path);
    const list = posix.join(dir, "_rels", `${base}.rels`);
    const relations = new Map<string, Relation>();
    if (!this.has(list)) return relations;
    await this.read(list, {
      open(name, attribute) {
        if (name !== "Relationship") return;
        const target = posix.resolve("/", dir, attribute("Target") ?? "").slice(1);
        relations.set(attribute("Id") ?? "", { kind: posix.basename(attribute("Type") ?? ""), path: target });
      },
    });
    return relations;
  }
}

function parserFor(listener: XmlListener): Parser {
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  return new Parser()
    .on("openTag", (name, attributes, decode) =>
      listener.open(local(name), (wanted) => {
        const all = attributes();
        // Only a reference to another part has a prefix, which differs from writer to writer.
        const key = wanted === "r:id" ? Object.keys(all).find((key) => key.endsWith(":id")) : wanted;
        const value = key === undefined ? undefined : all[key];
        return value?.includes("&") ? decode(value) : value;
      }),
    )
    .on("text", (text, decode) => listener.text?.(text.includes("&") ? decode(text) : text))
    .on("cdata", (text) => listener.text?.(text))
    .on("closeTag", (name) => listener.close?.(local(name)));
}
