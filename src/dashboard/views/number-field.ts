import { find, instantiate, setText } from "./dom.js";
import { parseNumber, roundStep } from "./format.js";

export interface FieldOptions {
  label: string;
  /** What an empty field stands for, if it may be empty. */
  whenEmpty?: number;
  /** How far the slider reaches from 0, which gives no scale of its own. */
  usualSize: number;
  /** Whether the slider is to stop at whole numbers only. */
  isWhole(): boolean;
  onValue(value: number): void;
  onTyping(): void;
  onEnter(): void;
  onMistake(message: string): void;
}

const NOTCHES = 100;

/** One number, to type or to slide. It follows the model except while the user is editing it. */
export class NumberField {
  readonly element = instantiate("number-field");
  private readonly text = find<HTMLInputElement>(this.element, "input[type=text]");
  private readonly slider = find<HTMLInputElement>(this.element, "input[type=range]");
  private typing = false;
  private centre = Number.NaN;
  private notch = 1;
  private wasWhole = false;

  constructor(private readonly options: FieldOptions) {
    const { text, slider } = this;
    setText(find(this.element, "span"), options.label);
    slider.ariaLabel = `Slide ${options.label}`;
    slider.min = String(-NOTCHES);
    slider.max = String(NOTCHES);
    slider.value = "0";
    if (options.whenEmpty !== undefined) text.placeholder = "none";
    text.addEventListener("input", () => {
      this.typing = true;
      options.onTyping();
    });
    this.element.addEventListener("keydown", (event) => event.key === "Enter" && !text.readOnly && options.onEnter());
    slider.addEventListener("input", () => {
      this.dropTyped();
      const value = Number((this.centre + slider.valueAsNumber * this.notch).toPrecision(12));
      text.value = slider.ariaValueText = String(value);
      options.onValue(value);
    });
  }

  /** Whether it holds text that has not been taken yet. That stays when the focus moves, and does not count. */
  get isTyping(): boolean {
    return this.typing;
  }

  show(value: number, enabled: boolean, isChanged: boolean): void {
    const { text, slider } = this;
    this.element.classList.toggle("changed", isChanged);
    const isSet = Number.isFinite(value);
    const shown = isSet ? String(value) : "";
    text.readOnly = !enabled;
    slider.disabled = !enabled || !isSet;
    if (!this.typing && text.value !== shown) {
      const wasSelected =
        document.activeElement === text && (text.selectionStart !== text.selectionEnd || text.value === "");
      text.value = shown;
      // Keep the selection, so that typing still replaces the value.
      if (wasSelected) text.select();
    }
    if (!isSet || document.activeElement === slider) return;
    const isWhole = this.options.isWhole();
    if (!(Math.abs(value - this.centre) < Number(slider.max) * this.notch) || isWhole !== this.wasWhole) {
      const { usualSize } = this.options;
      const reach = isWhole ? Math.max(Math.abs(value), usualSize, 1) : Math.abs(value) || usualSize || 1;
      this.notch = Math.max(isWhole ? 1 : 0, roundStep(reach / NOTCHES));
      this.centre = Math.round(value / this.notch) * this.notch;
      this.wasWhole = isWhole;
      const notches = isWhole ? Math.ceil(reach / this.notch) : NOTCHES;
      [slider.min, slider.max] = [String(-notches), String(notches)];
    }
    slider.valueAsNumber = (value - this.centre) / this.notch;
    slider.ariaValueText = shown;
  }

  focus(): void {
    this.text.focus();
    this.text.select();
  }

  dropTyped(): void {
    this.typing = false;
    this.text.ariaInvalid = null;
  }

  takeTyped(): void {
    const { text, options } = this;
    const value = text.value.trim() === "" ? options.whenEmpty : parseNumber(text.value);
    this.typing = value === undefined;
    text.ariaInvalid = value === undefined ? "true" : null;
    if (value !== undefined) options.onValue(value);
    else options.onMistake(`${options.label}: expected a number such as 1500 or -2.5, got "${text.value}"`);
  }
}
