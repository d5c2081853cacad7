import type { Kind } from "../../model/model-data.js";
import type { Numbers } from "../data/model-replica.js";
import type { Session } from "../data/session.js";
import type { Vector } from "../data/vector.js";
import { type Change, WhatIf } from "../data/what-if.js";
import { find, setText } from "./dom.js";
import { formatInequality, formatInterval, formatNumber } from "./format.js";
import { NumberField } from "./number-field.js";
import { movesOf, showPreview } from "./preview.js";

type Key = Exclude<keyof Numbers, "integer">;

/** One variable or constraint while it is open. */
interface Subject {
  whatIf: WhatIf;
  /** An equality's field stands for both bounds. */
  fields: { keys: Key[]; field: NumberField }[];
  /** By name, what the changed numbers were before. */
  originals: Map<string, Change>;
  outcome?: { text: string; failed: boolean };
}

/** A bar that changes the numbers of one name. It shows a change as a what-if first, and applies it when told to. */
export class Editor {
  private subject: Subject | undefined;
  /** Where the focus goes back to: the name that was chosen, or if its row has gone, its table's search box. */
  private focusTargets: (HTMLElement | null | undefined)[] = [];
  private readonly buttons: Record<"apply" | "discard" | "undo", HTMLButtonElement>;
  private readonly whole: HTMLInputElement;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    this.buttons = { apply: find(root, ".apply"), discard: find(root, ".discard"), undo: find(root, ".undo") };
    this.buttons.apply.addEventListener("click", () => this.apply());
    this.buttons.discard.addEventListener("click", () => this.discard());
    this.buttons.undo.addEventListener("click", () => this.undo());
    this.whole = find(root, ".whole input");
    this.whole.addEventListener("input", () => this.subject && propose(this.subject, { integer: this.whole.checked }));
    this.whole.addEventListener("keydown", ({ key }) => key === "Enter" && this.subject && this.enter(this.subject));
    find(root, ".close").addEventListener("click", () => this.close());
    root.addEventListener("keydown", (event) => event.key === "Escape" && this.close());
    signal.addEventListener("abort", () => this.subject?.whatIf.close());
  }

  /** The values that the previewed change moves. The plan on the page may be newer, so the others would differ for no reason. */
  get previewedPoint(): Vector | undefined {
    const preview = this.subject?.whatIf.preview;
    if (!preview?.baseline) return preview?.result.x;
    return (
      preview.result.x &&
      Object.fromEntries(movesOf(preview.result, preview.baseline).map(({ name, value }) => [name, value]))
    );
  }

  open(kind: Kind, name: string): void {
    const opener = document.activeElement as HTMLElement | null;
    this.focusTargets = [opener, opener?.closest(".card")?.querySelector<HTMLElement>("[type=search]")];
    this.subject?.whatIf.close();
    this.subject = { whatIf: new WhatIf(this.session, kind, name), fields: [], originals: new Map() };
    this.session.prefer({ model: true });
    find(this.root, ".fields").replaceChildren();
    this.root.hidden = false;
    this.root.focus();
    this.show();
  }

  show(): void {
    const { subject, session, root, buttons } = this;
    if (!subject) return;
    const { whatIf, outcome } = subject;
    const { kind, name, change, range } = whatIf;
    const numbers = session.replica.numbersOf(kind, name);
    const period = whatIf.place.period === undefined ? "" : ` in period ${formatNumber(whatIf.place.period + 1)}`;
    setText(find(root, ".kind"), (kind === "variables" ? "Variable" : "Constraint") + period);
    setText(find(root, ".name"), name);
    find(root, ".whole").hidden = kind !== "variables" || !numbers;
    this.whole.checked = change?.integer ?? numbers?.integer ?? false;
    const isNew = numbers && subject.fields.length === 0;
    if (isNew) this.addFields(subject, numbers);
    for (const { keys, field } of subject.fields) {
      const [value, other = value] = keys.map((key) => change?.[key] ?? numbers?.[key] ?? Number.NaN);
      const isChanged = keys.every((key) => change?.[key] !== undefined);
      field.show(value === other ? value : Number.NaN, !!numbers, isChanged);
    }
    if (isNew && document.activeElement === root) this.focusMainField(subject, numbers);
    const formula = numbers && kind === "constraints" ? formatInequality(session.replica.termsOf(name), numbers) : "";
    setText(find(root, ".formula"), formula);
    const holds = kind === "variables" ? "The optimum stays for a cost of" : "The price holds for a bound of";
    const proviso = session.replica.model?.variables.integerCount ? ", with the whole numbers fixed" : "";
    setText(find(root, ".range"), range && numbers ? `${holds} ${formatInterval(range)}${proviso}` : "");

    whatIf.renew();
    showPreview(find(root, ".preview"), whatIf.preview, session.replica.model?.sense);
    find(root, ".preview").classList.toggle("outdated", !isPreviewed(subject));
    buttons.apply.disabled = !session.canPublish || !isPreviewed(subject);
    buttons.discard.disabled = !change && typedIn(subject).length === 0;
    buttons.undo.disabled = !session.canPublish || this.undoable(subject).length === 0;
    const problem = this.whyDisabled(numbers);
    const failure = whatIf.error ?? (outcome?.failed ? outcome.text : undefined);
    setText(find(root, ".message"), problem ?? failure ?? outcome?.text ?? this.hint(subject));
    find(root, ".message").classList.toggle("failed", !problem && failure !== undefined);
  }

  private whyDisabled(numbers: Numbers | undefined): string | undefined {
    if (this.session.state.status !== "open") return "Not connected.";
    if (!this.session.replica.model) return "Fetching the model…";
    return numbers ? undefined : "It has left the model.";
  }

  private hint(subject: Subject): string {
    const { change, isAnswered } = subject.whatIf;
    if (typedIn(subject).length > 0) return "Press Enter to see what it would do.";
    if (!change) return "Type a number and press Enter, or slide, to see what it would do.";
    if (!isAnswered) return "Solving…";
    return this.session.canPublish
      ? "Nothing has changed yet. Enter applies it."
      : "Applying it needs the publish token.";
  }

  private addFields(subject: Subject, { min, max }: Numbers): void {
    const { kind, name } = subject.whatIf;
    const value = kind === "variables" ? this.session.answer?.entry(kind, name) : 0;
    const sizes = [min, max, value ?? 0].map(Math.abs);
    const add = (label: string, keys: Key[], whenEmpty?: number): void => {
      const isBound = keys[0] === "min" || keys[0] === "max";
      const field = new NumberField({
        label,
        whenEmpty,
        usualSize: isBound ? Math.max(...sizes.filter(Number.isFinite)) : this.usualCost(),
        isWhole: () => isBound && this.whole.checked,
        onValue: (value) => propose(subject, Object.fromEntries(keys.map((key) => [key, value]))),
        onTyping: () => {
          subject.outcome = undefined;
        },
        onEnter: () => this.enter(subject),
        onMistake: (text) => {
          subject.outcome = { text, failed: true };
        },
      });
      subject.fields.push({ keys, field });
      find(this.root, ".fields").append(field.element);
    };
    if (kind === "variables") add("cost", ["cost"]);
    else if (min === max) add("equals", ["min", "max"]);
    add("min", ["min"], -Infinity);
    add("max", ["max"], Infinity);
    if (kind === "constraints") add("penalty", ["penalty"], Infinity);
  }

  /** A variable's cost; or the bound that a constraint has, and of two, the one that the point is nearer to. */
  private focusMainField({ whatIf: { kind, name }, fields }: Subject, { min, max }: Numbers): void {
    let key: Key = kind === "variables" ? "cost" : "min";
    if (kind === "constraints" && min !== max) {
      const activity = this.session.activities.get(name)?.value ?? 0;
      if (max - activity <= activity - min) key = "max";
    }
    fields.find(({ keys }) => keys[0] === key)?.field.focus();
  }

  private usualCost(): number {
    const costs = this.session.replica.model?.variables.cost.filter((cost) => cost !== 0) ?? new Float64Array(0);
    return costs.map(Math.abs).sort()[costs.length >> 1] ?? 0;
  }

  /** Enter takes all that was typed, in any field. With nothing typed, it applies the change. */
  private enter(subject: Subject): void {
    const typed = typedIn(subject);
    if (typed.length === 0) this.apply();
    for (const field of typed) field.takeTyped();
    // A good number in a later field clears the message about a mistake, which must stay in sight.
    typedIn(subject)[0]?.takeTyped();
  }

  /** Only a change whose effect has been shown can be applied. */
  private async apply(): Promise<void> {
    const { subject, session } = this;
    const change = subject?.whatIf.change;
    if (!subject || !change || !isPreviewed(subject) || !session.canPublish) return;
    const { kind, name } = subject.whatIf;
    const numbers = session.replica.numbersOf(kind, name);
    const before = Object.fromEntries(Object.keys(change).map((key) => [key, numbers?.[key as keyof Numbers]]));
    this.discard();
    if (await this.send(subject, [[name, change]]))
      subject.originals.set(name, { ...before, ...subject.originals.get(name) });
  }

  /** A change stays with its name when a plan rolls on, and can be undone until that name leaves. */
  private undoable({ originals, whatIf }: Subject): [string, Change][] {
    return [...originals].filter(([name]) => this.session.replica.numbersOf(whatIf.kind, name));
  }

  private async undo(): Promise<void> {
    const { subject } = this;
    this.discard();
    if (subject && (await this.send(subject, this.undoable(subject)))) subject.originals.clear();
  }

  private discard(): void {
    const { subject } = this;
    if (!subject) return;
    const { whatIf, fields } = subject;
    const changed = fields.find(({ keys }) => keys.every((key) => whatIf.change?.[key] !== undefined));
    for (const { field } of fields) field.dropTyped();
    whatIf.propose(undefined);
    subject.outcome = undefined;
    // The button that was pressed is about to be disabled, and would lose the focus to the page.
    if (document.activeElement instanceof HTMLButtonElement) (changed ?? fields[0])?.field.focus();
  }

  private async send(subject: Subject, changes: [string, Change][]): Promise<boolean> {
    const { session } = this;
    try {
      const { seq } = await session.client.publish(subject.whatIf.updateFor(changes));
      const { playback } = session;
      const caution = playback && !playback.paused && !playback.ended ? " The scenario may change it again." : "";
      subject.outcome = { text: `Applied as update ${formatNumber(seq)}.${caution}`, failed: false };
    } catch (error) {
      subject.outcome = { text: (error as Error).message, failed: true };
    }
    session.revision++;
    return !subject.outcome.failed;
  }

  private close(): void {
    this.subject?.whatIf.close();
    this.subject = undefined;
    this.root.hidden = true;
    this.focusTargets.find((target) => target?.checkVisibility())?.focus();
  }
}

function propose(subject: Subject, change: Change): void {
  subject.outcome = undefined;
  subject.whatIf.propose({ ...subject.whatIf.change, ...change });
}

function typedIn({ fields }: Subject): NumberField[] {
  return fields.map(({ field }) => field).filter((field) => field.isTyping);
}

/** Whether the preview is of the numbers that the fields show. */
function isPreviewed(subject: Subject): boolean {
  return subject.whatIf.isAnswered && typedIn(subject).length === 0;
}
