import { badValue, type Fields, unknownKey } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { checkHeader } from "../../model/message-checks.js";
import { LAYOUT_COUNT, type NumberPath, UpdateLayout } from "../../wire/update-layout.js";
import type { Inbound } from "./inbound.js";

const HEADER_KEYS = ["type", "version", "id", "t", "layout", "paths"];

/** Turns the binary frames of one connection into updates, and keeps the layouts that they declare. */
export class BinaryUpdates {
  private readonly layouts: (UpdateLayout | undefined)[] = [];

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
      this.layouts[number] = new UpdateLayout(paths as NumberPath[]);
    }
    const layout = this.layouts[number];
    if (!layout) throw new InputError("bad-value", `this connection has given no paths for layout ${number}`, "layout");
    layout.check(values);
    return new BinaryUpdate(layout, values, id, t);
  }
}

class BinaryUpdate implements Inbound {
  private json: string | undefined = undefined;

  constructor(
    private readonly layout: UpdateLayout,
    private readonly values: Float64Array,
    private readonly id: unknown,
    private readonly t: unknown,
  ) {}

  /** All frames of a layout share one object, which each read fills anew. */
  get message(): Fields {
    return this.layout.fill(this.values, this.id, this.t);
  }

  get text(): string {
    this.json ??= JSON.stringify(this.message);
    return this.json;
  }
}
