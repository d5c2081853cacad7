import type { Blocks } from "../linalg/blocks.js";
import { Edit } from "../model/edit.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { ModelReader } from "../model/model-reader.js";
import { Witness } from "./start/horizon/moving-numbers.js";
import { Member } from "./start/horizon/names.js";
import { seriesOf } from "./start/horizon/timeline.js";

interface Anchor {
  readonly model: Model;
  update(update: UpdateMessage): void;
  solve(): unknown;
}

/** With fractions, a climb and a way back to the surface, so that its objects take the shapes that real work gives them. */
const MODEL: ModelMessage = {
  sense: "max",
  variables: { x: { cost: 1.5 }, y: { cost: 0.7 } },
  constraints: { a: { terms: { x: 1.1, y: 0.3 }, max: 2.5 }, b: { terms: { x: 0.2, y: 1.3 }, max: 1.7 } },
};
const UPDATES: UpdateMessage[] = [{}, { constraints: { b: { max: 0.1 } } }, { variables: { y: { cost: 19.5 } } }];

/** By memory, so that none keeps a memory alive. */
const anchors = new WeakMap<Blocks, object[]>();

/**
 * Makes sure that a tiny solver lives as long as the memory. V8 discards compiled code with the last object of the shapes
 * that it was compiled for, so a solver that came after a spell with none would run its first thousand updates at a third
 * of the speed.
 */
export function anchorCompiledCode(blocks: Blocks, create: (model: ModelMessage) => Anchor): void {
  if (anchors.has(blocks)) return;
  // `create` comes back here.
  anchors.set(blocks, []);
  const anchor = create(MODEL);
  for (const update of UPDATES) {
    anchor.update(update);
    anchor.solve();
  }
  // It has no horizon, and a reader lives only while it reads.
  anchors.set(blocks, [
    anchor,
    new Member(0, ""),
    new Witness("variables", []),
    seriesOf([]),
    new ModelReader(new Edit(anchor.model)),
  ]);
}
