import { describe, expect, test } from "vitest";
import { Change } from "../../src/model/changes.js";
import { Model } from "../../src/model/model.js";
import { Random } from "../../src/scenarios/random.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";
import { shuffled } from "../support/whole-models.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2, min: null } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};
const viewOf = (model) => [model.toMessage(), model.variables.names, model.constraints.names, model.t, model.softCount];

test("a later model leaves what reading it afresh gives, and so does its difference after a trip through JSON", () => {
  const edits = new RandomEdits(SHAPES.degenerate, 5);
  const random = new Random(5);
  const model = new Model(edits.plain.toMessage());
  const follower = new Model(edits.plain.toMessage());
  for (let k = 0; k < 300; k++) {
    for (let count = random.integer(0, 3); count > 0; count--) edits.next();
    const message = { ...edits.plain.toMessage(), name: k % 3 ? `m${k}` : undefined, t: k % 2 ? k : undefined };
    const soft = Object.values(message.constraints).find(() => random.chance(0.1));
    if (soft) soft.penalty = 1 + k;
    const later = k % 4 ? shuffled(message, random) : message;
    follower.applyDifference(JSON.parse(JSON.stringify(model.replace(later, undefined, true))));
    expect(viewOf(model)).toEqual(viewOf(new Model(later)));
    expect(viewOf(follower)).toEqual(viewOf(model));
  }
});

test("only what differs is marked, and the names stay the same array while their order does", () => {
  const model = new Model(plant);
  const { names } = model.variables;
  const later = { ...plant, constraints: { labour: { terms: { y: 2, x: 1 }, max: 12 } } };
  expect(model.replace(later, undefined, true).update).toEqual({
    constraints: { labour: { max: 12 } },
    sense: "max",
    offset: 0,
  });
  const changes = model.takeChanges();
  expect([changes.variables.count, changes.constraints.marks[0]]).toEqual([0, Change.bounds]);
  expect(model.variables.names).toBe(names);
});

test("a later model cannot use a variable that only the earlier one had", () => {
  const model = new Model(plant);
  const later = { ...plant, variables: { x: {}, z: {} } };
  expect(() => model.replace(later)).toThrow('constraints.labour.terms.y: there is no variable "y"');
  expect(viewOf(model)).toEqual(viewOf(new Model(plant)));
});

test("a difference whose order is not one of the names is refused", () => {
  const model = new Model(plant);
  for (const variableRuns of [
    [0, 1],
    [0, 1, 0, 1],
    [1, 2],
  ]) {
    expect(() => model.applyDifference({ update: { offset: 1 }, variableRuns })).toThrow("variableRuns");
  }
  expect(model.offset).toBe(0);
});

test("any update can be taken back", () => {
  const edits = new RandomEdits(SHAPES.degenerate, 6);
  const model = new Model(edits.plain.toMessage());
  for (let k = 0; k < 400; k++) {
    const update = { ...edits.next(), t: k };
    const before = viewOf(model);
    model.applyUndoably(update)();
    expect(viewOf(model)).toEqual(before);
    expect([model.revision, model.variables.names === before[1]]).toEqual([k, true]);
    model.apply(update);
  }
});

test("a refused update takes no slot", () => {
  const model = new Model(plant);
  const add = { variables: { z: {} }, constraints: { a: {}, b: {} } };
  expect(() => model.apply({ add, variables: { nobody: {} } })).toThrow("nobody");
  expect([model.variables.slotCount, model.constraints.slotCount, model.revision]).toEqual([2, 1, 0]);
});

describe("from 1e20 on, a bound is none", () => {
  test.each([1e20, 1e30, Number.MAX_VALUE])("%d", (huge) => {
    const bounds = { min: -huge, max: huge };
    const model = new Model({ sense: "min", variables: { x: bounds, y: { max: 1 } }, constraints: { c: bounds } });
    model.apply({ variables: { y: bounds } });
    const { variables, constraints } = model.toMessage();
    expect([variables, constraints]).toEqual([{ x: { min: null }, y: { min: null } }, { c: { terms: {} } }]);
  });

  test("but not a smaller one, nor one on the other side", () => {
    const variables = { x: { min: -9e19, max: 9e19 }, y: { min: 1e30 }, z: { max: -1e30 } };
    expect(new Model({ sense: "min", variables }).toMessage().variables).toEqual(variables);
  });
});

test.each([0, -1, "2", Infinity])("a penalty of %j is refused", (penalty) => {
  const refusal = "constraints.labour.penalty: expected a positive number";
  expect(() => new Model(plant).apply({ constraints: { labour: { penalty } } })).toThrow(refusal);
  expect(() => new Model({ ...plant, constraints: { labour: { penalty } } })).toThrow(refusal);
});
