/** Input that lptrack refuses. Whatever it was meant to change is as it was. */
export class InputError extends Error {
  override readonly name: string = "InputError";

  constructor(
    /** A stable word for the kind of fault, such as `unknown-name`, `unknown-key`, `duplicate-name`, `bad-value`. */
    readonly code: string,
    /** The fault in words, without its place. */
    readonly reason: string,
    /** The field at fault, such as `constraints.labour.terms.z`; empty for the input as a whole. */
    readonly path: string = "",
  ) {
    super(path ? `${path}: ${reason}` : reason);
  }
}

/** No answer could be proved, even after every recovery. The solver still takes updates. */
export class NumericalError extends Error {
  override readonly name: string = "NumericalError";
  readonly code = "numerical";
}
