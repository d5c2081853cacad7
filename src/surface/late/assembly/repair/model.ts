// The model that the next call works on. Its arrays move when it grows, so they are named anew before each call.
import { Floats, Ints } from "../../../../linalg/assembly/support/lanes";

export let rowStart = changetype<Ints>(0);
export let rowEnd = changetype<Ints>(0);
export let rowIndex = changetype<Ints>(0);
export let rowValue = changetype<Floats>(0);
export let rowMin = changetype<Floats>(0);
export let rowMax = changetype<Floats>(0);

export let columnStart = changetype<Ints>(0);
export let columnEnd = changetype<Ints>(0);
export let columnIndex = changetype<Ints>(0);
export let columnValue = changetype<Floats>(0);
export let columnMin = changetype<Floats>(0);
export let columnMax = changetype<Floats>(0);

export function useRows(start: Ints, end: Ints, index: Ints, value: Floats, low: Floats, high: Floats): void {
  rowStart = start;
  rowEnd = end;
  rowIndex = index;
  rowValue = value;
  rowMin = low;
  rowMax = high;
}

export function useColumns(start: Ints, end: Ints, index: Ints, value: Floats, low: Floats, high: Floats): void {
  columnStart = start;
  columnEnd = end;
  columnIndex = index;
  columnValue = value;
  columnMin = low;
  columnMax = high;
}
