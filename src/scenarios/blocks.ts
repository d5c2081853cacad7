import { recordOf } from "../model/checks.js";
import { type Block, updateBetween } from "../model/difference.js";
import type { Sense } from "../model/messages.js";
import type { Generated } from "./kind.js";

export function joinBlocks(blocks: readonly Block[]): Block {
  const whole: Block = { variables: recordOf([]), constraints: recordOf([]) };
  for (const { variables, constraints } of blocks) {
    for (const name in variables) whole.variables[name] = variables[name];
    for (const name in constraints) whole.constraints[name] = constraints[name];
  }
  return whole;
}

/** A model that is made whole at each step, as the first one and the differences that follow. */
export function following(sense: Sense, modelAt: (step: number) => Block): Generated {
  let last = modelAt(0);
  return {
    model: { sense, ...last },
    update(step) {
      const before = last;
      last = modelAt(step);
      return updateBetween(before, last);
    },
  };
}
