const DIGITS = /\d+/g;

/**
 * Names with each numbered series together and counting up: `x_2` before `x_10`. Modelling tools sort them as text.
 * The series keep the order in which they first appear.
 */
export function inNaturalOrder(names: readonly string[]): string[] {
  const series = new Map<string, { name: string; numbers: number[] }[]>();
  for (const name of names) {
    const pattern = name.replace(DIGITS, "0");
    if (!series.has(pattern)) series.set(pattern, []);
    series.get(pattern)?.push({ name, numbers: (name.match(DIGITS) ?? []).map(Number) });
  }
  return [...series.values()].flatMap((members) =>
    members.sort((a, b) => compareNumbers(a.numbers, b.numbers)).map(({ name }) => name),
  );
}

function compareNumbers(a: number[], b: number[]): number {
  const first = a.findIndex((number, k) => number !== b[k]);
  return first < 0 ? 0 : a[first] - b[first];
}
