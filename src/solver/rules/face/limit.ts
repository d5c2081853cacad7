import type { SizeGuard } from "../../../model/edit.js";
import { InputError } from "../../../model/errors.js";

/** The factors take memory, and a step takes time, in proportion to the square of the number of variables. */
export const FACE_VARIABLE_LIMIT = 2000;

/** Refuses a model, or an update, that `face` and `neural` could not hold. */
export const guardFaceSize: SizeGuard = ({ variables }) => {
  if (variables <= FACE_VARIABLE_LIMIT) return;
  throw new InputError(
    "too-large",
    `the face and neural methods are dense and take at most ${FACE_VARIABLE_LIMIT} variables, not ${variables}; use the edge or auto method`,
    "variables",
  );
};
