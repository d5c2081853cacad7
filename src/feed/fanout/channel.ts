import { type Field, isFinal } from "../../model/messages.js";
import type { Choice } from "../../wire/name-choice.js";
import { encodeBinaryResult } from "../../wire/result-binary.js";
import { ResultEncoder } from "../../wire/result-encoder.js";
import { isComplete, ResultFilter } from "../../wire/result-filter.js";
import type { NamedResult, Names } from "../../wire/result-json.js";
import { choiceWarnings } from "../../wire/unmatched-names.js";
import type { FaultMessage } from "../protocol.js";

/** Which results a reader wants, and which parts of them. Equal selections have equal JSON. */
export interface Selection extends Choice {
  fields: Field[];
}

/** A result as JSON, with what its reader should know about the selection. */
export interface EncodedResult {
  json: Buffer;
  warnings: string[];
}

/** One result for one reader, outside any channel. */
export function encodeAlone(whole: NamedResult, selection: Selection): EncodedResult {
  const result = new ResultFilter(selection, selection.fields).narrow(whole);
  return {
    json: new ResultEncoder(selection.fields).bytes(result),
    warnings: choiceWarnings(selection, whole, result),
  };
}

export interface Listener {
  /** The channel has a new result. */
  offer(channel: Channel): void;
  fault?(fault: FaultMessage): void;
}

/** How long a channel waits for the solver to add its fields before it sends a result without them. */
const FIELD_WAIT_MS = 1000;

/** A feed's results for one selection. Each is encoded once in each form, however many subscribers there are. */
export class Channel {
  readonly listeners = new Set<Listener>();
  /** The newest result, narrowed to the selection. */
  current: NamedResult | undefined = undefined;
  private previous: NamedResult | undefined = undefined;
  private readonly filter: ResultFilter;
  private readonly encoder: ResultEncoder;
  private wholeJson: Buffer | undefined = undefined;
  private deltaJson: Buffer | undefined = undefined;
  private binaryFrame: { known: NamedResult | undefined; bytes: Uint8Array } | undefined = undefined;
  /** The `behind` that those three were encoded with. */
  private behind = 0;
  private wholeNames: Names | undefined = undefined;
  private isNew = true;
  /** False once the fields have failed to come, so that no later result is held up for them. */
  private expectsFields = true;
  private fieldWait: { timer: NodeJS.Timeout; incomplete: NamedResult } | undefined = undefined;

  constructor(
    readonly selection: Selection,
    private readonly newestSeq = () => -1,
  ) {
    this.filter = new ResultFilter(selection, selection.fields);
    this.encoder = new ResultEncoder(selection.fields);
  }

  /** Tells of the selection's patterns that match no name. */
  get warnings(): string[] {
    const { selection, wholeNames, current } = this;
    return wholeNames && current ? choiceWarnings(selection, wholeNames, current) : [];
  }

  get encoded(): EncodedResult {
    return { json: this.json(), warnings: this.warnings };
  }

  /** The current result as JSON: a delta for a reader whose `last` result was the one before, and otherwise whole. */
  json(last?: NamedResult): Buffer {
    const current = this.currentAsOfNow();
    if (last && last === this.previous) {
      this.deltaJson ??= this.encoder.bytes(current, last);
      return this.deltaJson;
    }
    this.wholeJson ??= this.encoder.bytes(current);
    return this.wholeJson;
  }

  /** The current result as a binary frame, for a reader that has the names of its `last` result. */
  binary(last: NamedResult | undefined): Uint8Array {
    const current = this.currentAsOfNow();
    if (!this.binaryFrame || !haveSameNames(this.binaryFrame.known, last)) {
      const bytes = encodeBinaryResult(current, this.selection.fields, last, Buffer.allocUnsafe);
      this.binaryFrame = { known: last, bytes };
    }
    return this.binaryFrame.bytes;
  }

  push(whole: NamedResult): void {
    if (whole.solution.seq < (this.current?.solution.seq ?? -1)) return;
    const result = this.filter.apply(whole);
    if (!result || this.repeats(result)) return;
    this.wholeNames = whole;
    if (!this.expectsFields || !this.lacksFields(result)) this.advance(result);
    else if (this.fieldWait) this.fieldWait.incomplete = result;
    else {
      const giveUp = () => {
        this.expectsFields = false;
        if (this.fieldWait) this.advance(this.fieldWait.incomplete);
      };
      this.fieldWait = { timer: setTimeout(giveUp, FIELD_WAIT_MS).unref(), incomplete: result };
    }
  }

  /** Forgets the current result, which no longer holds. */
  retract(): void {
    clearTimeout(this.fieldWait?.timer);
    this.current = this.fieldWait = undefined;
  }

  /** A result may be sent long after it was made, to a reader that is new or slow. */
  private currentAsOfNow(): NamedResult {
    const current = this.current as NamedResult;
    const behind = Math.max(current.behind ?? 0, this.newestSeq() - current.solution.seq);
    if (behind !== this.behind) this.wholeJson = this.deltaJson = this.binaryFrame = undefined;
    this.behind = behind;
    return behind === (current.behind ?? 0) ? current : { ...current, behind };
  }

  private advance(result: NamedResult): void {
    if (this.fieldWait) this.retract();
    this.isNew = false;
    this.previous = this.current;
    this.current = result;
    this.wholeJson = this.deltaJson = this.binaryFrame = undefined;
    for (const listener of this.listeners) listener.offer(this);
  }

  /**
   * Whether the result was computed before the solver knew of this selection. A solver on another thread can send such a
   * result after a complete one, which an earlier reader had asked for.
   */
  private lacksFields({ solution, variableNames, constraintNames }: NamedResult): boolean {
    const { fields } = this.selection;
    const { status, ranges } = solution;
    if (status !== "optimal") return this.isNew && isFinal(status) && !isComplete(solution, fields);
    if (fields.some((field) => field !== "shortfall" && solution[field] === undefined)) return true;
    if (!ranges || !fields.includes("ranges")) return false;
    const rangeCount = Object.keys(ranges.costs).length + Object.keys(ranges.bounds).length;
    return rangeCount < variableNames.length + constraintNames.length;
  }

  /** A `seq` is answered again for another channel's fields, and by a node that takes over. That is not sent twice. */
  private repeats({ solution }: NamedResult): boolean {
    const known = this.current?.solution;
    if (known?.seq !== solution.seq || !isFinal(known.status)) return false;
    if (solution.status !== known.status) return true;
    return !this.selection.fields.some((field) => solution[field] !== undefined && known[field] === undefined);
  }
}

function haveSameNames(a: NamedResult | undefined, b: NamedResult | undefined): boolean {
  return a?.variableNames === b?.variableNames && a?.constraintNames === b?.constraintNames;
}
