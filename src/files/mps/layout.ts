/** The two ways in which a line of an MPS file falls into fields. Blank fields are left out by both. */
export type Layout = (line: string) => string[];

const SPACE = 0x20;
const LAST_ASCII = 0x7f;

export const freeLayout: Layout = (line) => {
  const fields: string[] = [];
  let start = 0;
  for (let at = 0; at <= line.length; at++) {
    const code = at < line.length ? line.charCodeAt(at) : SPACE;
    // The pattern knows the spaces of Unicode, but is several times as slow.
    if (code > LAST_ASCII) return line.match(/\S+/g) ?? [];
    if (code > SPACE) continue;
    if (at > start) fields.push(line.slice(start, at));
    start = at + 1;
  }
  return fields;
};

/** The card columns of the six fields. The last ends where sequence numbers may begin. */
const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 38],
  [39, 47],
  [49, 72],
];
const GAPS = [0, 3, 12, 13, 22, 23, 38, 47, 48];

/** Fields by position, so that names may hold spaces. A line that strays from the positions is read as a free one. */
export const fixedLayout: Layout = (line) => {
  if (line.includes("\t") || GAPS.some((at) => at < line.length && line[at] !== " ")) return freeLayout(line);
  return FIXED_FIELDS.map(([from, to]) => line.slice(from, to).trim()).filter((field) => field !== "");
};
