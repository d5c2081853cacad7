import { Solver } from "../../src/index.js";
import { answerOf, assertConflict, assertIrreducible, assertSameAnswer, highsAnswer } from "./oracle.js";
import { PlainModel } from "./plain-model.js";
import { inOtherUnits, RandomEdits } from "./random-edits.js";

/** One solver under random edits, with every way of checking its answers. With `span`, it works in awkward units. */
export class EditRun {
  readonly solver;
  private readonly edits;
  private readonly convert;
  private readonly asSolverSeesIt;

  constructor(shape, seed, { span = 0, ...options } = {}) {
    this.edits = new RandomEdits(shape, seed);
    this.convert = (message) => (span > 0 ? inOtherUnits(message, span, seed) : message);
    const model = this.convert(this.edits.plain.toMessage());
    this.asSolverSeesIt = new PlainModel(model);
    this.solver = new Solver(model, options);
  }

  edit() {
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
    const expected = highsAnswer(plain);
    if (expected !== "undecided") assertSameAnswer(answerOf(solution), expected);
    if (solution.status === "infeasible") assertIrreducible(plain, solution.conflict);
  }
}
