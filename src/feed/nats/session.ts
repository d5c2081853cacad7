import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import {
  JetStreamApiCodes,
  type JetStreamClient,
  type JetStreamManager,
  jetstream,
  jetstreamManager,
} from "@nats-io/jetstream";
import { type KV, Kvm } from "@nats-io/kv";
import type { NatsConnection } from "@nats-io/transport-node";
import { InputError } from "../../model/errors.js";
import { RetryDelay } from "../../tracker/retry-delay.js";
import { connectionOptionsOf, openConnection } from "./connection.js";
import { hasCode, isRefusal, type Repetition, repeatUntilAnswered } from "./requests.js";

export interface NatsOptions {
  /** One address or several with commas, each `nats://[USER:PASSWORD@ or TOKEN@]HOST:PORT` or `tls://…`. */
  url: string;
  /** The text of a credentials file. */
  credentials?: string;
  /** Nodes with the same name share their feeds. Default "lptrack". */
  cluster?: string;
  /** Copies of the journal and the leases, when they are first made. Default 1. */
  replicas?: number;
  /** How long a silent node keeps its feeds. Default 2,000. */
  leaseMs?: number;
}

/** This node's connection, and what the cluster keeps in NATS. */
export interface Session {
  /** Unique to this process, and one word of a subject. */
  node: string;
  cluster: string;
  leaseMs: number;
  /** How long NATS may be silent before that counts as a fault. */
  silenceMs: number;
  connection: NatsConnection;
  js: JetStreamClient;
  manager: JetStreamManager;
  stream: string;
  leases: KV;
  leaseStream: string;
  /** Makes the stream and the bucket where they are missing. */
  provision(): Promise<void>;
  /** Repeats a request that is safe to repeat, until JetStream answers it. */
  repeat<T>(request: () => Promise<T>, repetition?: Partial<Repetition>): Promise<T>;
  /** Fails the requests that are being repeated, and later ones at once. */
  abort(): void;
}

/** NATS servers take up to 9 s to elect a leader, and longer if the vote is split. */
const LONGEST_ELECTION_MS = 20_000;
/** Enough to outlast a race with another node that starts, and few enough to report a wrong address soon. */
const START_RETRY = { tries: 3, delayMs: { first: 100, longest: 200 } };

export async function openSession(options: NatsOptions): Promise<Session> {
  const { cluster = "lptrack", replicas = 1, leaseMs = 2000 } = options;
  if (!/^[\w-]{1,64}$/.test(cluster)) {
    throw new InputError("bad-value", "a cluster's name has letters, digits, - and _");
  }
  const node = `${hostname().replace(/[^\w-]/g, "-")}-${randomBytes(4).toString("hex")}`;
  const settings = { ...connectionOptionsOf(options.url, options.credentials), name: `lptrack ${node}` };
  const silenceMs = Math.min(Math.max(leaseMs, 1000), 5000);
  const [stream, bucket] = [`${cluster}_journal`, `${cluster}_leases`];
  const aborted = new AbortController();
  setMaxListeners(0, aborted.signal);
  const usual = { intervalMs: silenceMs / 4, timeoutMs: LONGEST_ELECTION_MS, signal: aborted.signal };
  let connection: NatsConnection | undefined;
  try {
    connection = await retry(
      () => openConnection(settings, silenceMs),
      (error) => error.name === "TimeoutError",
    );
    // Where the server has no JetStream of its own, the check fails at once unless another server provides it.
    const manager = await jetstreamManager(connection, { checkAPI: !connection.info?.jetstream });
    const js = jetstream(connection, { checkAPI: false });
    const provision = async () => {
      await manager.streams.info(stream).catch((error) => {
        if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error;
        // With `new`, a limit that an operator sets refuses writes instead of dropping acknowledged ones.
        const subjects = [`${cluster}.journal.*`];
        return manager.streams.add({ name: stream, subjects, storage: "file", discard: "new", num_replicas: replicas });
      });
      await new Kvm(js).create(bucket, { history: 1, replicas, allow_direct: false });
    };
    // Nodes that start together race to make the same stream. NATS may refuse the loser, which then finds it made.
    await retry(() => repeatUntilAnswered(provision, { ...usual, intervalMs: silenceMs }), isRefusal);
    return {
      ...{ node, cluster, leaseMs, silenceMs, connection, js, manager, stream, provision },
      leases: await new Kvm(js).open(bucket),
      leaseStream: `KV_${bucket}`,
      repeat: (request, repetition) => repeatUntilAnswered(request, { ...usual, ...repetition }),
      abort: () => aborted.abort(new Error("the server is stopping")),
    };
  } catch (error) {
    await connection?.close();
    throw new Error(`cannot use NATS at ${settings.servers}: ${(error as Error).message}`);
  }
}

async function retry<T>(attempt: () => Promise<T>, mayPass: (error: Error) => boolean): Promise<T> {
  const delay = new RetryDelay(START_RETRY.delayMs);
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries === START_RETRY.tries || !mayPass(error as Error)) throw error;
      await sleep(delay.fail());
    }
  }
}
