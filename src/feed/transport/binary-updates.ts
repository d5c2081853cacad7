import { badValue, type Fields, unknownKey } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { type NumberPath, UpdateLayout } from "../../model/layout.js";
import { type LaidOutUpdate, LayoutWriter } from "../../model/layout-writer.js";
import { checkHeader } from "../../model/message-checks.js";
import { LAYOUT_COUNT } from "../../wire/binary-frame.js";
import type { Inbound } from "./inbound.js";

const HEADER_KEYS = ["type", "version", "id", "t", "layout", "paths"];

interface Declared {
  writer: LayoutWriter;
  /** The frame whose values the layout's one update holds. */
  filled?: { frame: Inbound; message: Fields };
}

/** Turns the binary frames of one connection into updates, and keeps the layouts that they declare. */
export class BinaryUpdates {
  private readonly layouts: (Declared | undefined)[] = [];

  read(header: Fields, values: Float64Array): Inbound {
    const { type, version, id, t, layout: number, paths } = header;
    for (const key in header) if (!HEADER_KEYS.includes(key)) throw unknownKey(key, HEADER_KEYS, "");
    if (type !== "update") throw badValue('"update" in a binary frame', type, "type");
    if (version !== undefined) checkHeader({ version }, "update");
    if (typeof number !== "number" || !Number.isInteger(number) || number < 0 || number >= LAYOUT_COUNT) {
      throw badValue(`a whole number from 0 to ${LAYOUT_COUNT - 1}`, number, "layout");
    }
    if (paths !== undefined) {
      // If the new paths are refused, the frames that follow must not be read by the old ones.
      this.layouts[number] = undefined;
      this.layouts[number] = { writer: new LayoutWriter(new UpdateLayout(paths as NumberPath[])) };
    }
    const layout = this.layouts[number];
    if (!layout) throw new InputError("bad-value", `this connection has given no paths for layout ${number}`, "layout");
    layout.writer.layout.check(values);
    if (id !== undefined || t !== undefined) checkHeader({ id, t }, "update");
    return new BinaryUpdate(layout, values, id, t as number | undefined);
  }
}

class BinaryUpdate implements Inbound {
  private json: string | undefined = undefined;
  readonly laidOut: LaidOutUpdate;

  constructor(
    private readonly declared: Declared,
    values: Float64Array,
    private readonly id: unknown,
    t: number | undefined,
  ) {
    this.laidOut = { writer: declared.writer, values, t };
  }

  /** All frames of a layout share one object, which is filled anew when another frame is read. */
  get message(): Fields {
    const { declared, id } = this;
    const { writer, values, t } = this.laidOut;
    if (declared.filled?.frame !== this) declared.filled = { frame: this, message: writer.layout.fill(values, id, t) };
    return declared.filled.message;
  }

  get text(): string {
    this.json ??= JSON.stringify(this.message);
    return this.json;
  }
}
