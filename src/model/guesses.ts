import { NO_INTS, resized, roomFor } from "../linalg/arrays.js";

/** Guessing stops for the rest of a message when wrong guesses outnumber right ones by this many. */
const FIRST_CREDIT = 4;

/**
 * Where the names of the last update stood in the model's order. Updates repeat their shape, and a right guess needs no hash.
 * Positions repeat even where names do not, as on a rolling plan.
 */
export class Guesses {
  private positions = NO_INTS;
  /** Which of `positions` holds the next guess. */
  private key = 0;
  private credit = FIRST_CREDIT;

  /**
   * A list has each name once, so the name before is the best clue, and still is when some are left out. Terms repeat their
   * names, and go by their turn.
   */
  constructor(private readonly clue: "name-before" | "turn") {}

  /** A position, or -1. */
  get next(): number {
    return this.credit > 0 && this.key < this.positions.length ? this.positions[this.key] : -1;
  }

  /** The guess was right. */
  confirm(position: number): void {
    this.credit++;
    this.key = this.clue === "turn" ? this.key + 1 : position + 1;
  }

  correct(position: number): void {
    if (this.key >= this.positions.length) this.positions = resized(this.positions, roomFor(this.key));
    this.positions[this.key] = position;
    this.credit--;
    this.key = this.clue === "turn" ? this.key + 1 : position + 1;
  }

  restart(): void {
    this.key = 0;
    this.credit = FIRST_CREDIT;
  }
}
