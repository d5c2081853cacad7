import type { Observable, ObservableInput, OperatorFunction } from "rxjs";
import rxjs from "#rxjs";
import { toEnd } from "../linalg/slices.js";
import { badValue, isRecord, unknownKey } from "../model/checks.js";
import { InputError, NumericalError } from "../model/errors.js";
import type { Field, ModelMessage, ResultMessage, Terms, UpdateMessage } from "../model/messages.js";
import { warningIfMeantAsModel } from "../model/missing-type.js";
import type { Given, LaterModel, Result, TypedModel, UpdateOf } from "../model/typed.js";
import { warnUser } from "../model/warn.js";
import { checkSolveOptions, checkSolverOptions } from "../solver/options.js";
import { type Choice, checkChoice } from "../wire/name-choice.js";
import { ResultFilter } from "../wire/result-filter.js";
import { toResultMessage } from "../wire/result-json.js";
import { choiceWarnings } from "../wire/unmatched-names.js";
import { outputsFor } from "./outputs.js";
import { PLACEMENTS, type Placement } from "./placement.js";
import { Pool } from "./pool/pool.js";
import type { SolveSettings } from "./solver-link.js";
import { TrackedModel } from "./tracked-model.js";

export interface TrackOptions extends SolveSettings, Choice {
  /** The bulky parts of each result; `x` by default. */
  fields?: readonly Field[];
  /** The first point, by variable. */
  start?: Record<string, number>;
  /** Where to solve: on the caller's thread (`inline`), on the `pool`, or by default in line while that is cheap. */
  placement?: Placement;
  /**
   * Hears of the faults that tracking outlives: an `InputError`, with the refused message, which changed nothing and
   * took no `seq`; and a `NumericalError` for a `seq` whose answer could not be proved. By default each becomes a
   * process warning. Throw from here to end the stream with that error.
   */
  onError?(error: InputError | NumericalError, refused?: UpdateMessage | ModelMessage): void;
}

type Message = UpdateMessage | ModelMessage;
type MessageOf<V extends string, C extends string> = string extends V
  ? UpdateMessage<Terms> | ModelMessage<Terms>
  : UpdateOf<V, C, Terms> | LaterModel<V, C>;
type OptionsWith<F> = TrackOptions & { fields?: readonly F[] };

const OPTION_KEYS = [
  ...["budgetMs", "method", "network", "start", "image", "placement", "onError"],
  ...["fields", "variables", "constraints", "final"],
];
/** What RxJS's `from` looks for. */
const STREAM_KEYS = ["subscribe", "then", "length", "getReader", "@@observable", Symbol.iterator, Symbol.asyncIterator];

let sharedPool: Pool | undefined;

/** The operator form, for `updates$.pipe(track(model, options))`. */
export function track<V extends string = string, C extends string = string, F extends Field = "x">(
  model: TypedModel<V, C, Terms>,
  options?: OptionsWith<F>,
): OperatorFunction<MessageOf<Given<V>, Given<C>>, Result<V, C, F>>;
/**
 * Follows the optimum of `model` through `updates`. Each subscription has a solver of its own, which runs on this thread
 * in short slices while that is cheap, and otherwise on a pool thread. Results always come asynchronously.
 *
 * With `budgetMs`, each update has a result within about that time, `feasible` or `searching` if need be, and the final
 * one follows. If updates keep coming faster than they are solved, the solver finishes each solve, whose result says how
 * far `behind` it is, and then answers all that waited together.
 * A message with `type: "model"` among the updates replaces the model, and goes on warm from it.
 *
 * The stream completes once `updates` has and the last `seq` has its final answer. It fails on a bad first model or
 * option, when `updates` fails, when the method cannot take the model, and when the last `seq` cannot be proved.
 */
export function track<V extends string = string, C extends string = string, F extends Field = "x">(
  model: TypedModel<V, C, Terms>,
  updates: ObservableInput<MessageOf<Given<V>, Given<C>>>,
  options?: OptionsWith<F>,
): Observable<Result<V, C, F>>;
export function track(
  given: ModelMessage<Terms>,
  second: ObservableInput<unknown> | TrackOptions = {},
  options?: TrackOptions,
): unknown {
  // The tracker hands terms on unread, in whichever form they are.
  const model = given as ModelMessage;
  if (options !== undefined || isStream(second)) return follow(model, second as ObservableInput<Message>, options);
  return (updates: Observable<Message>) => follow(model, updates, second as TrackOptions);
}

function isStream(value: unknown): boolean {
  return !isRecord(value) || [...STREAM_KEYS, Symbol.observable].some((key) => key !== undefined && key in value);
}

function follow(
  model: ModelMessage,
  updates: ObservableInput<Message>,
  options: TrackOptions = {},
): Observable<ResultMessage> {
  const { from, Observable, takeWhile } = rxjs();
  return new Observable((subscriber) => {
    sharedPool ??= new Pool({ onCallersThread: true });
    checkOptions(options, sharedPool);
    const { onError = (error) => process.emitWarning(error), fields = ["x"] } = options;
    const filter = new ResultFilter(options, fields);
    let isChoiceChecked = false;
    let isTypeDoubted = false;
    let updatesEnded = false;
    /** Why the latest final answer is missing, if it is. */
    let unproved: NumericalError | undefined;

    const tell: typeof onError = (error, refused) => {
      try {
        onError(error, refused);
      } catch (thrown) {
        subscriber.error(thrown);
      }
    };
    const finishIfDone = (): void => {
      if (!updatesEnded || !tracked.settled) return;
      if (unproved) subscriber.error(unproved);
      else subscriber.complete();
    };

    const tracked = new TrackedModel(sharedPool, {
      ...options,
      outputs: outputsFor(fields, options),
      onResult(whole) {
        const result = filter.apply(whole);
        if (result && !isChoiceChecked) choiceWarnings(options, whole, result).forEach(warnUser);
        isChoiceChecked ||= result !== undefined;
        unproved = undefined;
        if (result) subscriber.next(toResultMessage(result, fields));
        finishIfDone();
      },
      onError(error) {
        if (!(error instanceof NumericalError)) return subscriber.error(error);
        unproved = error;
        tell(error);
        finishIfDone();
      },
    });
    subscriber.add(() => tracked.close());
    toEnd(tracked.replace(model));

    return from(updates)
      .pipe(takeWhile(() => !subscriber.closed))
      .subscribe({
        next(message) {
          try {
            if (message?.type === "model") toEnd(tracked.replace(message));
            else tracked.update(message as UpdateMessage);
            const doubt = isTypeDoubted ? undefined : warningIfMeantAsModel(message, tracked.model);
            if (doubt) warnUser(doubt);
            isTypeDoubted ||= doubt !== undefined;
          } catch (error) {
            if (error instanceof InputError) tell(error, message);
            else subscriber.error(error);
          }
        },
        error: (error) => subscriber.error(error),
        complete() {
          updatesEnded = true;
          finishIfDone();
        },
      });
  });
}

function checkOptions(options: TrackOptions, pool: Pool): void {
  if (!isRecord(options as unknown)) throw badValue("an object of options", options, "");
  for (const key in options) if (!OPTION_KEYS.includes(key)) throw unknownKey(key, OPTION_KEYS, "");
  const { budgetMs, fields, method, image, network = "", placement = "auto" } = options;
  checkSolveOptions({ budgetMs, fields });
  // The network for `neural` is loaded where the solver runs.
  checkSolverOptions({ method: method === "neural" ? undefined : method, image });
  checkChoice(options);
  if (typeof network !== "string") throw badValue("the path of a network file", network, "network");
  if (!PLACEMENTS.includes(placement)) throw badValue(`one of ${PLACEMENTS.join(", ")}`, placement, "placement");
  if (placement === "pool" && !pool.hasWorkers) {
    throw new InputError(
      "bad-value",
      'pool threads cannot start from a bundle; mark "lptrack" as external',
      "placement",
    );
  }
}
