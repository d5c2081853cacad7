/** Results as binary frames: the vectors are raw doubles, and their names are sent only when they change. Browser-safe. */
import type { Field, ResultMessage } from "../model/messages.js";
import type { Kind } from "../model/model-data.js";
import { encodeFrame } from "./binary-frame.js";
import { type NameChanges, nameChanges, withChanges } from "./name-changes.js";
import { VECTORS, type VectorField } from "./result-delta.js";
import { type NamedResult, type Names, namedValues, namesOf, withoutVectors } from "./result-json.js";

/** The header of a binary result. */
export interface BinaryResultHeader extends Omit<ResultMessage, VectorField> {
  /** The vectors that follow the header, in order. */
  vectors: VectorField[];
  /** How the lists of names differ from those that the connection has, which are empty at first. */
  names?: Partial<Record<Kind, NameChanges>>;
}

/** A result whose vectors are arrays. From binary frames, each list of names is the same array until it changes. */
export interface ArrayResult extends Omit<ResultMessage, VectorField> {
  x?: Float64Array;
  duals?: Float64Array;
  reducedCosts?: Float64Array;
  activities?: Float64Array;
  /** The order of `x` and `reducedCosts`. It is empty unless one of them is among the fields. */
  variableNames: readonly string[];
  /** The order of `duals` and `activities`. It is empty unless one of them is among the fields. */
  constraintNames: readonly string[];
}

const NO_NAMES: Names = { variableNames: [], constraintNames: [] };

/** The frame for a reader that has the names of `known`. */
export function encodeBinaryResult(
  result: NamedResult,
  fields: readonly Field[],
  known: Names = NO_NAMES,
  allocate?: (length: number) => Uint8Array,
): Uint8Array {
  const header = withoutVectors(result, fields) as unknown as BinaryResultHeader;
  const vectors: Float64Array[] = [];
  header.vectors = [];
  for (const { field, kind } of VECTORS) {
    if (!fields.includes(field)) continue;
    if (namesOf(known, kind) !== namesOf(result, kind)) {
      header.names ??= {};
      header.names[kind] ??= nameChanges(namesOf(known, kind), namesOf(result, kind));
    }
    const values = result.solution[field];
    if (!values) continue;
    header.vectors.push(field);
    vectors.push(values);
  }
  return encodeFrame(JSON.stringify(header), vectors, allocate);
}

/** `known` is the result before on the same connection. */
export function decodeBinaryResult(header: BinaryResultHeader, values: Float64Array, known = NO_NAMES): ArrayResult {
  const { vectors, names, ...rest } = header;
  const result = rest as ArrayResult;
  result.variableNames = withChanges(known.variableNames, names?.variables);
  result.constraintNames = withChanges(known.constraintNames, names?.constraints);
  let at = 0;
  for (const { field, kind } of VECTORS) {
    if (!vectors.includes(field)) continue;
    const { length } = namesOf(result, kind);
    result[field] = values.subarray(at, at + length);
    at += length;
  }
  return result;
}

export function toMessageByName(result: ArrayResult | ResultMessage): ResultMessage {
  if (!("variableNames" in result)) return result;
  const { variableNames: _, constraintNames: __, ...rest } = result;
  const message = rest as ResultMessage;
  for (const { field, kind } of VECTORS) {
    const values = result[field];
    if (values) message[field] = namedValues(namesOf(result, kind), values);
  }
  return message;
}

export function toArrayResult(message: ArrayResult | ResultMessage): ArrayResult {
  if ("variableNames" in message) return message;
  const variableNames = Object.keys(message.x ?? message.reducedCosts ?? {});
  const constraintNames = Object.keys(message.duals ?? message.activities ?? {});
  const result = { ...message, variableNames, constraintNames } as ArrayResult;
  for (const { field, kind } of VECTORS) {
    const values = message[field];
    if (values) result[field] = Float64Array.from(namesOf(result, kind), (name) => values[name]);
  }
  return result;
}
