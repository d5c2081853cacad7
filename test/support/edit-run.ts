import assert from "node:assert/strict";
import { InputError, Solver } from "../../src/solver.js";
import { assertExact } from "./exact.js";
import { answerOf, assertConflict, assertIrreducible, assertSameAnswer, highsAnswer } from "./oracle.js";
import { PlainModel } from "./plain-model.js";
import { RandomEdits } from "./random-edits.js";
import { inOtherUnits } from "./units.js";

/** One solver under random edits, with every way of checking its answers. With `span`, it works in awkward units. */
export class EditRun {
  readonly solver;
  readonly edits;
  private readonly isWhole;
  private readonly convert;
  private readonly asSolverSeesIt;

  constructor(shape, seed, { span = 0, ...options } = {}) {
    this.edits = new RandomEdits(shape, seed);
    this.isWhole = shape.whole;
    this.convert = (message) => (span > 0 ? inOtherUnits(message, span, seed) : message);
    const model = this.convert(this.edits.plain.toMessage());
    this.asSolverSeesIt = new PlainModel(model);
    this.solver = new Solver(model, options);
  }

  /** Every so often, an update that must be refused comes first. */
  edit() {
    if (this.solver.seq % 7 === 3) assert.throws(() => this.solver.update(this.edits.refused()), InputError);
    const update = this.convert(this.edits.next());
    this.asSolverSeesIt.apply(update);
    this.solver.update(update);
  }

  /** Whatever the status, this alone shows that it is right. */
  checkProof(solution) {
    this.asSolverSeesIt.check(solution);
    if (solution.status === "infeasible") assertConflict(this.edits.plain, solution.conflict);
  }

  checkAgainstOthers(solution) {
    const { plain } = this.edits;
    assertSameAnswer(answerOf(solution), answerOf(new Solver(plain.toMessage()).solve()));
    // Whole numbers are free of rounding, so there the exact answer is the one that is meant.
    if (this.isWhole && plain.variables.size + plain.constraints.size <= 24) assertExact(plain.withSlacks(), solution);
    const expected = highsAnswer(plain);
    if (expected !== "undecided") assertSameAnswer(answerOf(solution), expected);
    if (solution.status === "infeasible") assertIrreducible(plain, solution.conflict);
  }
}
