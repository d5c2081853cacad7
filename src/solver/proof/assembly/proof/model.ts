import { Catalog, Lines } from "../../../../linalg/assembly/support/records";

/** The model's own numbers, as `modelRecord` writes them. */
@unmanaged
export class Model {
  rows: Lines;
  columns: Lines;
  constraints: Catalog;
  variables: Catalog;
}
