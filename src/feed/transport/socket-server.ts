import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { type ServerOptions, WebSocket, WebSocketServer } from "ws";
import { InputError } from "../../model/errors.js";
import { SUBPROTOCOL } from "../protocol.js";

/** Each fragment costs memory and time however small it is. */
const MOST_FRAGMENTS = 16_384;
/** What a close frame has room for. */
const MOST_REASON_BYTES = 123;

const TOO_MANY_PARTS = new InputError(
  "too-large",
  `the message has too many fragments; the limit is ${MOST_FRAGMENTS}, so send it in larger ones`,
);

/**
 * `ws` closes a connection that breaks a limit or the protocol with a code alone. This socket adds the reason, and emits
 * `oversize` with the refusal first if a limit was broken.
 */
class ExplainingSocket extends WebSocket {
  /** The refusal of a message with too many bytes. */
  tooLarge: InputError | undefined = undefined;

  override close(code?: number, reason?: string | Buffer): void {
    const isFromWs = code !== undefined && reason === undefined && this.readyState === this.OPEN;
    // `ws` emits the error right after this call.
    if (isFromWs) this.prependOnceListener("error", (error) => this.closeFor(code, error));
    else super.close(code, reason);
  }

  private closeFor(code: number, error: NodeJS.ErrnoException): void {
    const refusals: Record<string, InputError | undefined> = {
      WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: this.tooLarge,
      WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: this.tooLarge,
      WS_ERR_TOO_MANY_BUFFERED_PARTS: TOO_MANY_PARTS,
    };
    const refusal = refusals[error.code ?? ""];
    if (refusal) this.emit("oversize", refusal);
    super.close(code, (refusal ?? error).message.slice(0, MOST_REASON_BYTES));
  }
}

/** Upgrades requests to sockets that take messages of up to `maxPayload` bytes. */
export class SocketServer {
  private readonly server: WebSocketServer;

  constructor(
    readonly maxPayload: number,
    private readonly tooLarge: InputError,
  ) {
    const options: ServerOptions & { maxFragments: number } = {
      noServer: true,
      clientTracking: false,
      maxPayload,
      maxFragments: MOST_FRAGMENTS,
      handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
      WebSocket: ExplainingSocket as typeof WebSocket,
    };
    this.server = new WebSocketServer(options);
  }

  upgrade(request: IncomingMessage, socket: Socket, head: Buffer, onOpen: (ws: WebSocket) => void): void {
    this.server.handleUpgrade(request, socket, head, (ws) => {
      (ws as ExplainingSocket).tooLarge = this.tooLarge;
      onOpen(ws);
    });
  }
}
