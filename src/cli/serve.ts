import { spawn } from "node:child_process";
import { Command, InvalidArgumentError, Option } from "commander";
import type { Logger } from "pino";
import { DEFAULT_LIMITS, type Limits, limitFlag } from "../feed/limits.js";
import type { FeedServer, ServerOptions } from "../feed/server.js";
import { InputError } from "../model/errors.js";
import { PLACEMENTS, type Placement } from "../tracker/placement.js";
import { onStopSignal, readSecretFile, tokenFrom } from "./feed-options.js";
import { LossyOutput } from "./lossy-output.js";
import {
  addScenarioOptions,
  addSolverOptions,
  examples,
  type InputFlags,
  imageOptionsOf,
  integerFrom,
  positiveNumber,
  readOptionsOf,
  type SolverFlags,
  solverOptionsOf,
} from "./options.js";
import { readableLogLine } from "./readable-log.js";
import { warn } from "./terminal.js";

interface ServeFlags extends SolverFlags, InputFlags {
  host: string;
  port: number;
  loop?: boolean;
  speed: number;
  open?: boolean;
  threads?: number;
  placement: Placement;
  warmUp: boolean;
  data?: string;
  snapshotEvery: number;
  retain: number;
  nats?: string;
  natsCredentials?: string;
  cluster: string;
  replicas: number;
  lease: number;
  readTokenFile?: string;
  publishTokenFile?: string;
  publicRead?: boolean;
  allowAnonymous?: boolean;
  allowOrigin?: string[];
  allowHost?: string[];
  tlsCert?: string;
  tlsKey?: string;
  maxUnpacked: number;
  heartbeat: number;
  logLevel?: string;
}

const LIMIT_HELP: Record<keyof Limits, string> = {
  messageBytes: "bytes in one message",
  nesting: "levels of JSON in one message",
  variables: "variables in a model",
  constraints: "constraints in a model",
  terms: "nonzero coefficients in a model",
  feeds: "feeds",
  connections: "WebSocket connections",
  recentIds: "ids that each feed remembers, to apply a resent message once",
};

/** Node.js holds no longer string. */
const LONGEST_MESSAGE = 500_000_000;

export function serveCommand(): Command {
  const command = new Command("serve")
    .description("serve feeds over WebSocket, with a dashboard")
    .argument("[file]", 'a scenario or a model to play into the feed "default"; - for standard input')
    .option("--host <address>", "the address to listen on", nonEmpty, "127.0.0.1")
    .option("--port <n>", "the port to listen on; 0 picks one", integerFrom(0, 65535), 8080)
    .option("--open", "open the dashboard in the browser")
    .option("--heartbeat <ms>", "the time between pings", integerFrom(10, 2 ** 31 - 1), 15_000)
    .addOption(
      new Option("--log-level <level>", "default: info, or warn on a terminal").choices(
        "debug info warn error silent".split(" "),
      ),
    );
  addScenarioOptions(command.optionsGroup("Playing the file:"))
    .option("--loop", "start again at the end")
    .option("--speed <factor>", "1 is the recorded pace", positiveNumber, 1);
  addSolverOptions(command.optionsGroup("Solving:"), 10)
    .option("--threads <n>", "pool threads", integerFrom(1, 256))
    .addOption(
      new Option(
        "--placement <where>",
        "solve on the socket thread (inline), on the pool, or inline while that is cheap",
      )
        .choices(PLACEMENTS)
        .default("auto"),
    )
    .option("--no-warm-up", "be ready three seconds sooner, and answer the first updates more slowly");
  command
    .optionsGroup("Durability:")
    .option("--data <dir>", "keep a journal here, and acknowledge only what is on disk", nonEmpty)
    .option("--snapshot-every <n>", "records between snapshots", integerFrom(1), 10_000)
    .option("--retain <megabytes>", "history to keep for each feed, for `record`", integerFrom(0), 256)
    .optionsGroup("Several machines:")
    .addOption(new Option("--nats <url>", "keep the journal in NATS JetStream").argParser(nonEmpty).env("LPTRACK_NATS"))
    .option("--nats-credentials <file>", "a NATS credentials file")
    .option("--cluster <name>", "nodes with the same name share their feeds", "lptrack")
    .option("--replicas <n>", "copies in NATS, when the cluster is first made", integerFrom(1, 5), 1)
    .option("--lease <ms>", "how long a silent node keeps its feeds", integerFrom(100, 3_600_000), 2000)
    .optionsGroup("Access:")
    .option("--read-token-file <file>", "the token for reading (or set LPTRACK_READ_TOKEN)")
    .option("--publish-token-file <file>", "the token for everything (or set LPTRACK_PUBLISH_TOKEN)")
    .option("--public-read", "let anyone read although a token is set")
    .option("--allow-anonymous", "listen beyond loopback with no token")
    .option("--allow-origin <url>", "let pages from this origin connect; may be repeated", collect)
    .option("--allow-host <name>", "answer to this host name too; may be repeated", collect)
    .option("--tls-cert <file>", "serve wss and https with this PEM certificate chain")
    .option("--tls-key <file>", "the certificate's PEM key")
    .optionsGroup("Limits:");
  const limitOptions = (Object.keys(LIMIT_HELP) as (keyof Limits)[]).map((limit) => {
    const option = new Option(`${limitFlag(limit)} <n>`, LIMIT_HELP[limit]).default(DEFAULT_LIMITS[limit]);
    command.addOption(option.argParser(integerFrom(1, limit === "messageBytes" ? LONGEST_MESSAGE : undefined)));
    return [limit, option.attributeName()];
  });
  return command
    .option(
      "--max-unpacked <n>",
      "characters in one message of the file, once unpacked",
      integerFrom(1, LONGEST_MESSAGE),
      LONGEST_MESSAGE,
    )
    .addHelpText(
      "after",
      examples(
        "lptrack serve scenarios/grid.jsonl --loop --open",
        "lptrack serve plant.lp --updates readings.csv --speed 60",
        "LPTRACK_PUBLISH_TOKEN=… lptrack serve --host 0.0.0.0 --data /var/lib/lptrack",
        "lptrack serve --nats nats://127.0.0.1:4222 --port 8081",
      ),
    )
    .action((file: string | undefined, flags: ServeFlags) => {
      const limits = Object.fromEntries(limitOptions.map(([limit, key]) => [limit, command.getOptionValue(key)]));
      return serve(file, flags, limits);
    });
}

async function serve(file: string | undefined, flags: ServeFlags, limits: Partial<Limits>): Promise<void> {
  const [{ pino }, { startServer }, { Pool }] = await Promise.all([
    import("pino"),
    import("../feed/server.js"),
    import("../tracker/pool/pool.js"),
  ]);
  const level = flags.logLevel ?? (process.stderr.isTTY ? "warn" : "info");
  const output = new LossyOutput(process.stderr.fd);
  const log = pino({ level }, process.stderr.isTTY ? { write: (line) => output.write(readableLogLine(line)) } : output);
  output.onRecovery = (lines) => log.warn({ lines }, "lines of this log could not be written and were lost");
  // The pool threads load the network for themselves. Loading it here first finds a bad file before any feed does.
  await solverOptionsOf(flags);
  const stopped = new Promise<string>(onStopSignal);
  const pool = new Pool({ threads: flags.threads, keepWarm: true });
  const options = { ...serverOptionsOf(flags), pool, limits, log };
  let server: FeedServer | undefined;
  try {
    const warmUp = async () => (await import("../feed/warm-up.js")).warmUp(pool, options, stopped);
    server = await startServer(flags.warmUp ? { ...options, warmUp } : options);
    // A file's model is in before the address is told. A pipe's may be long in coming.
    const playing = play(server, file, flags);
    if (file !== "-") await playing;
    announce(server, flags, log);
    await Promise.race([playing, stopped]);
    log.info({ signal: await stopped }, "stopping");
  } finally {
    await server?.close();
    await pool.close();
    if (file === "-" || flags.updates === "-") process.stdin.destroy();
  }
}

function serverOptionsOf(flags: ServeFlags): ServerOptions {
  const { host, port, method, network, placement, data, snapshotEvery, publicRead, allowAnonymous } = flags;
  const { tlsCert, tlsKey, nats, natsCredentials, cluster, replicas, lease } = flags;
  const credentials = natsCredentials && readSecretFile(natsCredentials);
  if (!tlsCert !== !tlsKey) throw new InputError("bad-value", "--tls-cert and --tls-key go together");
  return {
    ...{ host, port, method, network, placement, data, snapshotEvery, publicRead, allowAnonymous },
    budgetMs: flags.budget,
    image: imageOptionsOf(flags),
    retainBytes: flags.retain * 2 ** 20,
    nats: nats ? { url: nats, credentials, cluster, replicas, leaseMs: lease } : undefined,
    heartbeatMs: flags.heartbeat,
    readToken: tokenFrom(flags.readTokenFile, "LPTRACK_READ_TOKEN"),
    publishToken: tokenFrom(flags.publishTokenFile, "LPTRACK_PUBLISH_TOKEN"),
    allowOrigins: flags.allowOrigin,
    allowHosts: flags.allowHost,
    tls: tlsCert && tlsKey ? { cert: readSecretFile(tlsCert), key: readSecretFile(tlsKey) } : undefined,
  };
}

async function play(server: FeedServer, file: string | undefined, flags: ServeFlags): Promise<void> {
  const { loop, speed, updates } = flags;
  if (file === undefined) {
    if (loop || updates) throw new InputError("bad-value", `${loop ? "--loop" : "--updates"} needs a file to play`);
    return;
  }
  const live = file === "-" || updates === "-";
  if (live && loop) throw new InputError("bad-value", "--loop cannot read standard input twice");
  const { readScenario } = await import("../files/scenario.js");
  let passes = 0;
  const read = () =>
    readScenario(file, {
      ...readOptionsOf(flags),
      maxLength: flags.maxUnpacked,
      onWarning: passes++ === 0 ? warn : undefined,
    });
  await server.play({ read, loop, speed, live });
}

function announce(server: FeedServer, flags: ServeFlags, log: Logger): void {
  const url = `${server.url}/feeds/default`;
  const dashboard = `${server.url.replace("ws", "http").replace(/\/\/(0\.0\.0\.0|\[::\]):/, "//localhost:")}/`;
  log.info({ url, dashboard }, "listening");
  const { fd, isTTY } = process.stdout;
  new LossyOutput(fd).write(isTTY ? `feed       ${url}\ndashboard  ${dashboard}\n` : `${url}\n`);
  if (!flags.open) return;
  const opener = { darwin: "open", win32: "explorer" }[process.platform as string] ?? "xdg-open";
  spawn(opener, [dashboard], { stdio: "ignore", detached: true })
    .on("error", () => warn(`no browser could be opened; the dashboard is at ${dashboard}`))
    .unref();
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function nonEmpty(value: string): string {
  if (value === "") throw new InvalidArgumentError("It must not be empty.");
  return value;
}
