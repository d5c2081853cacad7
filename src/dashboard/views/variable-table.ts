import type { Session } from "../data/session.js";
import { valueIn } from "../data/vector.js";
import { find, setText } from "./dom.js";
import type { Editor } from "./editor.js";
import { formatDomain, formatInterval, formatNumber } from "./format.js";
import { LiveRows, matching, showName, showTick } from "./live-rows.js";

/** The variables with their values. A tick plots one, and its name opens it in the editor. */
export class VariableTable {
  private readonly rows: LiveRows;
  private readonly search: HTMLInputElement;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    editor: Editor,
  ) {
    const plotted = session.plotted.variables;
    this.search = find(root, "input[type=search]");
    this.rows = new LiveRows(root, {
      template: "variable-row",
      fill: (row, name) => this.fill(row, name),
      plan: () => session.replica.plan?.variables,
    });
    this.rows.onClick(".name", (name) => editor.open("variables", name));
    this.rows.onClick("input", (name) => plotted.toggle(name));
  }

  show(): void {
    const { root, session } = this;
    const { replica, answer, subscription } = session;
    const result = answer?.result;
    root.classList.toggle("without-model", !replica.model);
    root.classList.toggle("without-prices", !subscription.fields.includes("reducedCosts") && !result?.ray);
    root.classList.toggle("without-ranges", !subscription.fields.includes("ranges"));
    setText(find(root, "th.value"), result?.shortfall ? "Nearest" : "Value");
    setText(find(root, "th.price"), result?.ray ? "Ray" : "Price");
    const found = matching(session.namesOf("variables"), this.search);
    const plotted = session.plotted.variables;
    const leading = new Set(this.search.value ? [] : plotted.selection.slots.map((key) => key && plotted.nameOf(key)));
    const ordered = [...found.filter((name) => leading.has(name)), ...found.filter((name) => !leading.has(name))];
    this.rows.show(ordered, this.search.value ? "No variable has such a name." : "No variables to show.");
  }

  private fill(row: HTMLElement, name: string): void {
    const { replica, answer, plotted } = this.session;
    const numbers = replica.numbersOf("variables", name);
    const { ray, shortfall } = answer?.result ?? {};
    showTick(row, name, plotted.variables);
    showName(row, name);
    setText(find(row, ".value"), formatNumber(answer?.entry("variables", name) ?? valueIn(shortfall?.x, name)));
    setText(find(row, ".cost"), formatNumber(numbers?.cost, 4));
    setText(find(row, ".range"), formatInterval(answer?.range("variables", name), 3));
    setText(find(row, ".bounds"), numbers ? formatDomain(numbers) : "–");
    setText(find(row, ".price"), formatNumber(ray ? valueIn(ray, name) : answer?.reducedCost(name), 4));
  }
}
