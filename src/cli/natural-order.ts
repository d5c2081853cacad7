export { inNaturalOrder } from "../model/natural-order.js";
