import { type AddressInfo, isIPv6, type Socket } from "node:net";
import { type Logger, pino } from "pino";
import { InputError } from "../model/errors.js";
import { Pool } from "../tracker/pool/pool.js";
import { checkFeedName } from "./feed-name.js";
import { healthOf } from "./health.js";
import { openDataFolder } from "./journal/data-folder.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import { Metrics } from "./metrics.js";
import type { NatsOptions } from "./nats/session.js";
import { FeedRegistry } from "./state/feed-registry.js";
import type { LeaderSettings, SolverSettings } from "./state/leader.js";
import { LocalBackend } from "./state/local-backend.js";
import type { Backend } from "./state/owner.js";
import { Player, type PlayOptions } from "./state/player.js";
import { Access, type AccessOptions } from "./transport/access.js";
import { Http } from "./transport/http.js";
import { createListener, holdPort, listen, type TlsOptions } from "./transport/listener.js";
import { Refusals } from "./transport/refusals.js";
import { Sockets } from "./transport/sockets.js";

export interface ServerOptions extends AccessOptions, Omit<SolverSettings, "budgetMs"> {
  /** Default 127.0.0.1. */
  host?: string;
  /** Default 0, which picks one. */
  port?: number;
  /** Default 10; Infinity for none. */
  budgetMs?: number;
  threads?: number;
  /** A pool to use, and to leave open, in place of a new one. */
  pool?: Pool;
  /** The server only warms the process up, and must leave nothing running. */
  isRehearsal?: boolean;
  /** Runs once the options have been checked and the port taken, before the journals are opened. */
  warmUp?(): Promise<void>;
  tls?: TlsOptions;
  limits?: Partial<Limits>;
  /** The folder for the journals. */
  data?: string;
  /** Keeps the journals in NATS instead, and shares the feeds with other nodes. */
  nats?: NatsOptions;
  snapshotEvery?: number;
  retainBytes?: number;
  heartbeatMs?: number;
  /** Default: silence. */
  log?: Logger;
}

export interface FeedServer {
  /** `ws://HOST:PORT`, to which `/feeds/NAME` is added. */
  readonly url: string;
  readonly port: number;
  readonly pool: Pool;
  /** Starts playing a scenario into a feed. Resolves once its model is in. */
  play(options: PlayOptions): Promise<void>;
  /** Answers what it has taken in, sends the last results, and frees everything. */
  close(): Promise<void>;
}

/** Room for plain HTTP requests, such as health checks, beside a full house of WebSockets. */
const SPARE_SOCKETS = 1000;

/** Resolves once the journals are restored and the server listens. */
export async function startServer(options: ServerOptions = {}): Promise<FeedServer> {
  const {
    host = "127.0.0.1",
    port: givenPort = 0,
    method,
    network,
    image,
    placement,
    heartbeatMs = 15_000,
    snapshotEvery = 10_000,
  } = options;
  const budgetMs = options.budgetMs === Infinity ? undefined : (options.budgetMs ?? 10);
  const log = options.log ?? pino({ enabled: false });
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const access = new Access(host, options);
  const server = createListener(options.tls);
  server.maxConnections = limits.connections + SPARE_SOCKETS;
  const takeOver = options.warmUp && givenPort > 0 ? await holdPort(host, givenPort, server.maxConnections) : undefined;
  await options.warmUp?.();
  const pool = options.pool ?? new Pool({ threads: options.threads });
  const metrics = new Metrics(pool);
  const solver = { budgetMs, method, network, image, placement };
  const backend = await openBackend(options, { pool, solver, limits, snapshotEvery, metrics, log });
  const feeds = new FeedRegistry(backend, limits, log);
  const services = {
    feeds,
    limits,
    metrics,
    log,
    refusals: new Refusals(log, metrics),
    scheduler: pool.inline.scheduler,
  };
  const sockets = new Sockets(access, services, { budgetMs, heartbeatMs });
  const http = new Http(access, services, backend);
  if (!options.isRehearsal) metrics.watchProcess();
  metrics.watchFeeds(
    () => feeds.summaries(),
    () => sockets.count,
  );
  metrics.watchHealth(
    () => healthOf(backend.trouble, feeds.troubles(), false).status === "ok",
    () => feeds.troubles(),
  );
  // A client that asks before it sends its body is refused, where it must be, without the upload.
  for (const event of ["request", "checkContinue"])
    server.on(event, (request, response) => http.handle(request, response));
  server.on("upgrade", (request, socket, head) => sockets.upgrade(request, socket as Socket, head));

  let closing: Promise<void> | undefined;
  async function close(): Promise<void> {
    server.close();
    feeds.stopPlayers();
    await Promise.all([sockets.drain(), http.calls.drain()]);
    await feeds.close();
    await Promise.all([sockets.close(), http.calls.close()]);
    server.closeAllConnections();
    if (!options.pool) await pool.close();
  }

  try {
    await feeds.start();
    await (takeOver ? takeOver(server) : listen(server, host, givenPort));
  } catch (error) {
    await close();
    throw error;
  }
  server.on("error", (err) => log.error({ err }, "a connection could not be accepted"));
  const { port } = server.address() as AddressInfo;
  return {
    url: `${options.tls ? "wss" : "ws"}://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    port,
    pool,
    async play(playOptions) {
      const feed = feeds.acquire(checkFeedName(playOptions.feed ?? "default"));
      const player = new Player(feed, feeds, playOptions, log.child({ feed: feed.name }));
      await player.start().finally(() => feeds.release(feed));
    },
    close: () => (closing ??= close()),
  };
}

async function openBackend(options: ServerOptions, settings: LeaderSettings): Promise<Backend> {
  const { data, nats, retainBytes = 256 * 2 ** 20 } = options;
  if (nats && data !== undefined)
    throw new InputError("bad-value", "the journal goes to --data or to --nats, not both");
  if (nats) return (await import("./nats/cluster.js")).joinCluster(nats, settings);
  const folder = data === undefined ? undefined : await openDataFolder(data, retainBytes, settings.log);
  return new LocalBackend(settings, folder);
}
