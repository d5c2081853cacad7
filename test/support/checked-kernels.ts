/**
 * Importing this module, before any solver is made, turns on the development build of the kernels. Every array of a heap
 * is then followed by a gap of poisoned memory, a released array is poisoned for good, and every load and store of a
 * kernel first looks for the poison. A kernel that leaves its arrays stops with `RuntimeError: unreachable`.
 * The invariants of the model and the basis are asserted after each solve.
 */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { KERNELS } from "#kernels";
import { Blocks } from "../../src/linalg/blocks.js";
import { kernelCode, kernelText } from "../../src/linalg/kernel-text.js";
import "./invariants.js";

/** A NaN that no computation gives. */
const POISON = 0x7ff4dead7ff4beefn;
/** Kernels take several entries at a time, and may reach this far past the end of an array. */
const SPARE_BYTES = 32;
const LEAST_GAP = 256;
const CACHE = new URL("../../node_modules/.cache/lptrack/", import.meta.url);

const FEATURES = ["MutableGlobals", "SignExt", "NontrappingFPToInt", "BulkMemoryOpt", "SIMD128", "Atomics"];
const MEMORY_ACCESS = /\((\w+)\.(load|store)(\w*)((?: offset=\d+)?(?: align=\d+)?(?: \d+)?)$/gm;

const trapOnPoison = (address) =>
  `(if (i64.eq (i64.load (i32.and ${address} (i32.const -8))) (i64.const ${POISON})) (then (unreachable)))`;

/** Traps if any word of a range is poisoned. */
const CHECK = `
(func $check (param $at i32) (param $bytes i32) (local $end i32)
  (local.set $end (i32.add (local.get $at) (local.get $bytes)))
  (local.set $at (i32.and (local.get $at) (i32.const -8)))
  (loop $next
    (if (i32.ge_u (local.get $at) (local.get $end)) (then (return)))
    ${trapOnPoison("(local.get $at)")}
    (local.set $at (i32.add (local.get $at) (i32.const 8)))
    (br $next)))
(func $fill (param i32 i32 i32)
  (call $check (local.get 0) (local.get 2))
  (memory.fill (local.get 0) (local.get 1) (local.get 2)))
(func $copy (param i32 i32 i32)
  (call $check (local.get 0) (local.get 2))
  (call $check (local.get 1) (local.get 2))
  (memory.copy (local.get 0) (local.get 1) (local.get 2)))`;

/** A function that checks an access and then makes it, as in `(v128.load64_lane offset=8 1 ADDRESS VECTOR)`. */
function checkedAccess(name, type, kind, suffix, immediates) {
  const [, bits = type.slice(1), lanes = 1] = suffix.match(/^(\d+)(?:x(\d+))?/) ?? [];
  const first = Number(immediates.match(/offset=(\d+)/)?.[1] ?? 0);
  // Poison follows the end of an array or covers all of it, so the last byte tells.
  const last = `(i32.add (local.get 0) (i32.const ${first + (bits * lanes) / 8 - 1}))`;
  const takesValue = kind === "store" || suffix.endsWith("_lane");
  return `
(func ${name} (param i32 ${takesValue ? type : ""}) ${kind === "load" ? `(result ${type})` : ""}
  ${trapOnPoison(last)}
  (${type}.${kind}${suffix}${immediates} (local.get 0) ${takesValue ? "(local.get 1)" : ""}))`;
}

async function instrument(binary) {
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const accesses = new Map();
  const text = binaryen
    .readBinary(binary)
    .emitText()
    .replace(/\(memory\.(fill|copy)$/gm, (_, name) => `(call $${name}`)
    .replace(MEMORY_ACCESS, (whole, ...parts) => {
      const name = `$${whole.slice(1).replaceAll(" ", "/")}`;
      accesses.set(name, checkedAccess(name, ...parts));
      return `(call ${name}`;
    });
  const missed = text.match(/\((\w+\.(load|store|atomic)|memory\.(fill|copy))\S*/);
  if (missed) throw new Error(`${missed[0]}) is not checked`);
  const functions = [CHECK, ...accesses.values()].join("");
  const module = binaryen.parseText(`${text.slice(0, text.lastIndexOf(")"))}${functions})`);
  module.setFeatures(FEATURES.reduce((all, name) => all | binaryen.Features[name], 0));
  return module.emitBinary();
}

mkdirSync(CACHE, { recursive: true });
for (const [name, text] of Object.entries(KERNELS)) {
  const hash = createHash("sha256")
    .update(text)
    .update(readFileSync(new URL(import.meta.url)));
  const cached = new URL(`${name}-checked-${hash.digest("hex").slice(0, 16)}.wasm`, CACHE);
  if (!existsSync(cached)) {
    const partial = new URL(`${cached}.${process.pid}`);
    writeFileSync(partial, await instrument(kernelCode(text)));
    renameSync(partial, cached);
  }
  KERNELS[name] = kernelText(readFileSync(cached));
}

const wholeWords = (bytes) => Math.ceil((bytes + SPARE_BYTES) / 8);
const { take } = Blocks.prototype;

Blocks.prototype.take = function (bytes) {
  const gap = Math.ceil(Math.max(bytes, LEAST_GAP) / 8);
  const address = take.call(this, 8 * (wholeWords(bytes) + gap));
  new BigInt64Array(this.buffer, address + 8 * wholeWords(bytes), gap).fill(POISON);
  return address;
};

Blocks.prototype.give = function ({ byteOffset, byteLength }) {
  new BigInt64Array(this.buffer, byteOffset, wholeWords(byteLength)).fill(POISON);
};
