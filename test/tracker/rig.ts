/** Tracked models and a pool thread joined in one thread, with a clock that moves only when told and solvers that do as told. */

import { toEnd } from "../../src/linalg/slices.js";
import { Model } from "../../src/model/model.js";
import { InlineThread } from "../../src/tracker/placement.js";
import { TaskHost } from "../../src/tracker/pool/task-host.js";
import { TrackedModel } from "../../src/tracker/tracked-model.js";
import { toResultMessage } from "../../src/wire/result-json.js";

export const STEP_MS = 0.25;

export const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};

/** After each edit it needs `script.steps` steps, of which the first `script.blindSteps` have no point. Every value is 1. */
class ScriptedSolver {
  taken = 0;
  upkeeps = 0;
  whatIfs = 0;

  constructor(model, { state }, place, rig) {
    Object.assign(this, { model, place, rig, script: rig.scripts.get(model.name), revision: model.revision });
    this.startedFrom = state && JSON.parse(state);
    if (this.startedFrom?.objective === this.objective) this.taken = this.startedFrom.taken;
  }

  get objective() {
    return this.model.objectiveAt(new Float64Array(this.model.variables.slotCount).fill(1));
  }

  prepare() {
    this.upkeeps++;
    return false;
  }

  getState() {
    return { objective: this.objective, taken: this.taken };
  }

  leaveModel() {
    this.hasEnded = true;
  }

  whatIf(update, options) {
    const { model, revision, taken } = this;
    const undo = model.applyUndoably(update);
    const answer = { ...this.solve(options), variableNames: model.variables.names, constraintNames: [] };
    undo();
    Object.assign(this, { revision, taken, whatIfs: this.whatIfs + 1 });
    return answer;
  }

  solve({ budgetMs, fields }) {
    const { script, rig, model, objective } = this;
    if (script.fault && (script.faultsOn ?? this.place) === this.place) throw script.fault;
    if (this.revision !== model.revision) this.taken = 0;
    this.revision = model.revision;
    const began = rig.now;
    const before = this.taken;
    do {
      this.taken++;
      // The tracker's timers can fire meanwhile only if this is another thread.
      if (this.place === "pool") rig.pass(STEP_MS);
      else rig.now += STEP_MS;
    } while (this.taken < (script.steps ?? 1) && rig.now - began < budgetMs);
    const solution = { type: "result", seq: -1, t: model.t, steps: this.taken - before, solveMs: rig.now - began };
    if (this.taken <= (script.blindSteps ?? 0)) return { ...solution, status: "searching" };
    const x = new Float64Array(model.variables.count).fill(1);
    const status = this.taken < (script.steps ?? 1) ? "feasible" : "optimal";
    return { ...solution, status, objective, x, ...(fields?.includes("reducedCosts") && { reducedCosts: x }) };
  }
}

export class Rig {
  now = 0;
  /** While true the pool thread reads and does nothing, as when it is starting or in a long step. */
  stalled = false;
  counters = { deadlineMisses: 0, recoveries: 0, numericalErrors: 0, moves: 0 };
  solvers = [];
  scripts = new Map();
  timers = new Set();
  clients = new Map();
  orders = [];
  reports = [];
  lastId = 0;
  /** What waits for the end of the running code, for the tracker's next turn, and for the pool thread's. */
  queues = { soon: [], tracker: [], pool: [] };
  /** The longest that the tracker's thread has gone without reading its input. */
  longestTurnMs = 0;
  hasWorkers = true;
  inline = new InlineThread(this.timer(this.queues.soon, this.queues.tracker));
  host = this.newHost();

  factory(_settings, place = "inline") {
    return (model, opening) => this.solvers[this.solvers.push(new ScriptedSolver(model, opening, place, this)) - 1];
  }

  newHost() {
    this.queues.pool.length = 0;
    return new TaskHost({
      timer: this.timer(this.queues.pool, this.queues.pool),
      post: (report) => this.reports.push(structuredClone(report)),
      factory: (settings) => this.factory(settings, "pool"),
      working: new Int32Array(1),
    });
  }

  /** A feed on the pool, unless the options say otherwise. With `seq`, it is resumed there. */
  open({ seq, presentSeq = seq, model = plant, ...options } = {}, script = {}) {
    const name = `model ${this.scripts.size}`;
    this.scripts.set(name, script);
    const feed = { results: [], errors: [], states: [], name };
    feed.tracked = new TrackedModel(this, {
      placement: "pool",
      ...options,
      onResult: (result) => feed.results.push({ ...toResultMessage(result, ["x", "reducedCosts"]), at: this.now }),
      onError: (error, seq) => feed.errors.push({ error, seq }),
      onState: (_, seq) => feed.states.push(seq),
    });
    feed.update = (update) => feed.tracked.update(update, undefined, { text: JSON.stringify(update) });
    feed.replace = (message) => toEnd(feed.tracked.replace({ ...message, name }));
    feed.story = () => feed.results.map(({ seq, status }) => `${seq} ${status}`);
    if (seq === undefined) feed.replace(model);
    else feed.tracked.resume(new Model({ ...model, name }), { seq, presentSeq });
    return feed;
  }

  timer(soon, nextTurn) {
    const after = (ms, action) => {
      const timer = { at: this.now + ms, action };
      this.timers.add(timer);
      return () => this.timers.delete(timer);
    };
    return {
      now: () => this.now,
      after,
      soon: (action) => soon.push(action),
      nextTurn: (action) => nextTurn.push(action),
    };
  }

  connect(client) {
    const id = ++this.lastId;
    const send = (order) => this.orders.push(structuredClone({ ...order, id }));
    this.clients.set(id, client);
    return { send, poll: () => this.deliver(), close: () => this.clients.delete(id) && send({ kind: "close" }) };
  }

  deliver() {
    for (const report of this.reports.splice(0)) this.clients.get(report.id)?.receive(report);
  }

  /** Time passes on the tracker's thread, whose timers fire. */
  pass(ms) {
    this.now += ms;
    for (const timer of [...this.timers]) if (timer.at <= this.now && this.timers.delete(timer)) timer.action();
  }

  /** The pool thread reads its orders and takes one turn. */
  turnPool() {
    for (const order of this.orders.splice(0)) this.host.receive(order);
    this.queues.pool.shift()?.();
  }

  /** Both threads run for `ms`, in turns. */
  async run(ms) {
    const { soon, tracker, pool } = this.queues;
    const end = this.now + ms;
    while (this.now < end) {
      const began = this.now;
      for (const action of [...tracker.splice(0), ...soon.splice(0)]) action();
      this.longestTurnMs = Math.max(this.longestTurnMs, this.now - began);
      this.pass(0);
      for (let tick = 0; tick < 10; tick++) await null;
      if (!this.stalled) this.turnPool();
      const isWaiting = soon.length + tracker.length + this.reports.length + (this.stalled ? 0 : pool.length) === 0;
      if (this.now === began && isWaiting) this.pass(STEP_MS);
      this.deliver();
    }
  }

  killThread(suspected = false) {
    const clients = [...this.clients.values()];
    this.clients.clear();
    this.orders = [];
    this.reports = [];
    this.host = this.newHost();
    for (const client of clients) client.lost(new Error("out of memory"), suspected);
  }
}

/** Sends what is due every `gapMs` for `lengthMs`, whatever the solver is doing. By default the cost of x is the `seq`. */
export async function stream(rig, feed, { gapMs, lengthMs, send }) {
  const began = rig.now;
  const arrivals = [];
  while (rig.now < began + lengthMs) {
    for (const now = rig.now; began + arrivals.length * gapMs <= now; ) {
      const seq = feed.tracked.seq + 1;
      arrivals.push({ seq, at: rig.now });
      if (send) send(seq);
      else feed.update({ variables: { x: { cost: seq } } });
    }
    await rig.run(STEP_MS);
  }
  return arrivals;
}
