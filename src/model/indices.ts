/**
 * The kinds of index that pass between modules. Each is a plain number at run time, and any number may be used as one, but
 * the compiler refuses one kind where another is expected.
 */
type Index<Kind extends string> = number & { readonly indexKind?: Kind };

/** Where a variable or a constraint lives in its catalog. It keeps that for as long as it exists. */
export type Slot = Index<"slot">;
/** A row or a column of the simplex method's working model. */
export type Row = Index<"row">;
export type Column = Index<"column">;
/** A place in the basis. */
export type Position = Index<"position">;

/** An array whose entries are indices of one kind. */
export interface Indices<Kind extends number> extends Int32Array {
  [at: number]: Kind;
}
