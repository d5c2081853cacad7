export type Vector = Record<string, number>;

/** A variable may be called `constructor`, so a plain look-up will not do. */
export function valueIn(vector: Vector | undefined, name: string): number | undefined {
  return vector && Object.hasOwn(vector, name) ? vector[name] : undefined;
}
