/**
 * MPS and LP allow fewer names than messages do. A name that other solvers would misread is written as a stand-in,
 * with a comment from which lptrack restores it: `* lptrack variable _1st is "1st"`.
 */

export interface NameRules {
  /** The name with an underscore for each character that may not stand in it. */
  replaceForbidden(name: string): string;
  /** Whether a name of allowed characters would still be misread, unless it had an underscore in front. */
  needsPrefix(name: string): boolean;
}

const LONGEST_NAME = 255;
const NOTE = /^. lptrack (variable|constraint) (\S+) is (".*")\s*$/s;

/** Hands out names that are safe under some rules, no two alike. */
export class StandIns {
  readonly notes: string[] = [];
  private readonly taken: Set<string>;
  private readonly lastSuffix = new Map<string, number>();

  constructor(
    private readonly noun: "variable" | "constraint",
    names: readonly string[],
    private readonly rules: NameRules,
  ) {
    this.taken = new Set(names);
  }

  /** The name itself if it is safe, or else a stand-in. */
  for(name: string): string {
    return this.safeForm(name) === name ? name : this.anotherFor(name);
  }

  /** A stand-in in any case. Constraints that stand in for the same name are read back as one. */
  anotherFor(name: string, suffix = ""): string {
    const standIn = this.unused(name + suffix);
    this.notes.push(`lptrack ${this.noun} ${standIn} is ${JSON.stringify(name)}`);
    return standIn;
  }

  /** A safe name like the wanted one, which nothing else has. */
  unused(wanted: string): string {
    const stem = this.safeForm(wanted.slice(0, LONGEST_NAME - 10));
    let name = stem;
    while (this.taken.has(name)) {
      const suffix = (this.lastSuffix.get(stem) ?? 1) + 1;
      this.lastSuffix.set(stem, suffix);
      name = `${stem}_${suffix}`;
    }
    this.taken.add(name);
    return name;
  }

  private safeForm(name: string): string {
    const allowed = this.rules.replaceForbidden(name.slice(0, LONGEST_NAME));
    return this.rules.needsPrefix(allowed) ? `_${allowed}` : allowed;
  }
}

export type Originals = Record<"variable" | "constraint", Map<string, string>>;

/** By stand-in, the names that the comments of a file say they stand for. */
export function originalsIn(comments: readonly string[]): Originals {
  const originals: Originals = { variable: new Map(), constraint: new Map() };
  for (const comment of comments) {
    const note = NOTE.exec(comment);
    const original = note && parseName(note[3]);
    if (original) originals[note[1] as keyof Originals].set(note[2], original);
  }
  return originals;
}

/** The name in a comment, unless there is none or it has been damaged. */
export function parseName(json: string | undefined): string | undefined {
  try {
    return json && JSON.parse(json);
  } catch {
    return undefined;
  }
}
