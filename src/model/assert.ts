/** For a rule of our own code, such as an order of calls. Users' input is refused with an `InputError` instead. */
export function assert(holds: boolean, rule: string): asserts holds {
  if (!holds) throw new Error(`internal error: ${rule}`);
}
