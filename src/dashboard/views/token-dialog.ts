import { Server } from "../data/server.js";
import { find, setText } from "./dom.js";

/** Asks for a token, and hands it on once the server takes it. An empty one forgets the last. */
export class TokenDialog {
  private readonly input: HTMLInputElement;
  private readonly message: HTMLElement;

  constructor(
    private readonly dialog: HTMLDialogElement,
    private readonly onToken: (token: string | undefined) => void,
  ) {
    this.input = find(dialog, "input");
    this.message = find(dialog, ".message");
    find(dialog, ".cancel").addEventListener("click", () => dialog.close());
    dialog.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit(this.input.value.trim() || undefined);
    });
  }

  open(): void {
    if (this.dialog.open) return;
    this.input.value = "";
    setText(this.message, "");
    this.dialog.showModal();
  }

  private async submit(token: string | undefined): Promise<void> {
    const { status } = token ? await new Server(token).list() : { status: "ok" };
    if (status === "ok") {
      this.dialog.close();
      this.onToken(token);
    } else {
      setText(
        this.message,
        status === "unauthorized" ? "The server does not know this token." : "The server does not answer.",
      );
      this.input.select();
    }
  }
}
