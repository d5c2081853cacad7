/** From a client's bytes to a JSON object. What the object says is for the model to check. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { toEnd } from "../../linalg/slices.js";
import { badValue, type Fields, isRecord } from "../../model/checks.js";
import type { LaidOutUpdate } from "../../model/layout-writer.js";
import { parseJsonMessage } from "../../wire/json/message-parser.js";
import { inSlices } from "../in-slices.js";
import { beyondLimit, type Limits } from "../limits.js";

export interface Inbound {
  readonly message: Fields;
  /** The message as JSON. It is made only when it is asked for. */
  readonly text: string;
  /** The same update in a form that needs no look-ups, if it came in a binary frame. */
  readonly laidOut?: LaidOutUpdate;
}

/** Longer messages are parsed in slices. The first is about one slice's worth; the second applies where no other feed could be held up. */
const LARGE_BYTES = { shared: 32 * 1024, alone: 256 * 1024 };

/** A promise only for a large message, which is parsed in slices so that it holds up no other feed. */
export function readMessage(bytes: Buffer, limits: Limits, isAlone = false): Inbound | Promise<Inbound> {
  const refusal = () => beyondLimit("too-deep", "the message is nested too deeply", limits, "nesting");
  const parsing = parseJsonMessage(bytes, { most: limits.nesting, refusal });
  if (bytes.length <= (isAlone ? LARGE_BYTES.alone : LARGE_BYTES.shared)) return new JsonInbound(toEnd(parsing), bytes);
  // Receiving it has taken a slice, and so will applying it.
  return nextTurn().then(async () => nextTurn(new JsonInbound(await inSlices(parsing), bytes)));
}

class JsonInbound implements Inbound {
  readonly message: Fields;
  private json: string | undefined = undefined;

  constructor(
    message: unknown,
    private readonly bytes: Buffer,
  ) {
    if (!isRecord(message)) throw badValue("a JSON object", message, "");
    this.message = message;
  }

  get text(): string {
    this.json ??= this.bytes.toString();
    return this.json;
  }
}
