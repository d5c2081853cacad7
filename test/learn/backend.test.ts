import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { chooseBackend, loadBackend } from "../../src/learn/backend.js";

const starting = (started) => ({ setBackend: async () => started });
const always = { "tfjs-core": starting(true), "tfjs-backend-wasm": {} };

/** A loader that finds only the given packages. An error stands for one that is installed but broken. */
const installed = (packages) => (name) => {
  const found = packages[name.replace("@tensorflow/", "")];
  if (found instanceof Error) throw found;
  return found ?? createRequire("/nowhere/")(name);
};

describe("the choice of backend", () => {
  it("takes the GPU first, then the native package, then wasm", async () => {
    const gpu = starting(true);
    const native = starting(true);
    const first = await chooseBackend(installed({ ...always, "tfjs-node": native, "tfjs-node-gpu": gpu }));
    expect([first.name, first.tf === gpu]).toEqual(["tfjs-node-gpu", true]);
    const second = await chooseBackend(installed({ ...always, "tfjs-node": native }));
    expect([second.name, second.tf === native]).toEqual(["tfjs-node", true]);
    expect(await chooseBackend(installed(always))).toMatchObject({ name: "wasm", failures: [] });
  });

  it("passes over a package that is installed but does not work, and says why", async () => {
    const packages = {
      ...always,
      "tfjs-node-gpu": new Error("libcuda.so is missing\nat…"),
      "tfjs-node": starting(false),
    };
    expect(await chooseBackend(installed(packages))).toMatchObject({
      name: "wasm",
      failures: ["tfjs-node-gpu did not load: libcuda.so is missing", "tfjs-node did not start"],
    });
  });

  it("fails clearly if not even wasm starts", async () => {
    await expect(chooseBackend(installed({ ...always, "tfjs-core": starting(false) }))).rejects.toThrow(
      "did not start",
    );
  });

  it("starts a real backend and leaves the program's error handlers as they were", async () => {
    const handlers = () => ["uncaughtException", "unhandledRejection"].map((event) => process.listenerCount(event));
    const before = handlers();
    const { tf } = await loadBackend();
    expect([...tf.matMul([[1, 2]], [[3], [4]]).dataSync()]).toEqual([11]);
    expect(handlers()).toEqual(before);
  });
});
