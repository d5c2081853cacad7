/** What `JSON.parse` does not tell: on which line a fault lies, and whether it dropped a repeated key. */

import type * as Jsonc from "jsonc-parser";
import { FileError, type Place, quote } from "../file-error.js";
import { requirePackage } from "../require-package.js";

const REASONS: Record<string, string> = {
  PropertyNameExpected: "expected a name in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: "expected a colon",
  CommaExpected: "expected a comma",
  CloseBraceExpected: "a closing } is missing; the file may be cut short",
  CloseBracketExpected: "a closing ] is missing; the file may be cut short",
  EndOfFileExpected: "expected the end of the message",
  InvalidCommentToken: "JSON has no comments",
  InvalidNumberFormat: "this is not a number",
  UnexpectedEndOfNumber: "this is not a number",
  UnexpectedEndOfString: 'a closing " is missing',
};

const HINTS: [RegExp, string][] = [
  [/^-?(Infinity|inf)$/i, "JSON has no infinity; null is no bound"],
  [/^NaN$/i, "this is not a number: a value was missing when the file was written"],
  [/^'/, "JSON needs double quotes"],
];

/** Deeper than any message goes. */
const DEEPEST = 8;

/** The first fault of a text that begins at `place`: bad syntax, or a key that an object has twice. */
export function findFault(text: string, { file, line }: Place): FileError | undefined {
  const jsonc = requirePackage<typeof Jsonc>("jsonc-parser");
  const keys: Set<string>[] = [];
  const descend = (_offset: number, _length: number, lines: number) => {
    if (keys.push(new Set()) > DEEPEST) {
      throw new FileError({ file, line: line + lines }, "bad-value", "this is nested more deeply than any message");
    }
  };
  const ascend = () => void keys.pop();
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: descend,
    onArrayBegin: descend,
    onObjectEnd: ascend,
    onArrayEnd: ascend,
    onObjectProperty(key, _offset, _length, lines, _column, path) {
      const known = keys[keys.length - 1];
      if (known.has(key)) {
        throw new FileError({ file, line: line + lines }, "duplicate-name", "given twice", [...path(), key].join("."));
      }
      known.add(key);
    },
    onError(code, offset, length, lines, column) {
      const found = text.slice(offset, offset + length);
      const reason =
        HINTS.find(([pattern]) => pattern.test(found))?.[1] ??
        REASONS[jsonc.printParseErrorCode(code)] ??
        "this is not JSON";
      const at = `column ${column + 1}${found && `, at ${quote(found)}`}`;
      throw new FileError({ file, line: line + lines }, "bad-json", `${reason} (${at})`);
    },
  };
  try {
    jsonc.visit(text, visitor, { disallowComments: true });
    return undefined;
  } catch (error) {
    if (error instanceof FileError) return error;
    throw error;
  }
}

/** Compares the number of keys in the text with that in its parsed value. False is certain; true needs `findFault`. */
export function mayRepeatKeys(text: string, value: unknown): boolean {
  let written = 0;
  for (let at = text.indexOf(":"); at >= 0; at = text.indexOf(":", at + 1)) {
    // A key's colon follows a quote or white space, the only characters of JSON with so low a code.
    if (text.charCodeAt(at - 1) <= 0x22) written++;
  }
  return written !== countKeys(value, DEEPEST);
}

function countKeys(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null || depth === 0) return 0;
  const inner = Object.values(value);
  let count = Array.isArray(value) ? 0 : inner.length;
  for (const item of inner) if (typeof item === "object") count += countKeys(item, depth - 1);
  return count;
}
