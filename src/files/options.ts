export interface ReadOptions {
  /** Read integer and binary variables as continuous ones. */
  relax?: boolean;
  /** The model's `gap`, which LP and MPS cannot hold. It takes the place of one in a JSON file. */
  gap?: number;
  /** The encoding of a file that is not Unicode, such as `windows-1251` or `shift_jis`. */
  encoding?: string;
  /** Hears of whatever was assumed or left out, as `file:line: text`. */
  onWarning?: (warning: string) => void;
}

export interface ScenarioOptions extends ReadOptions {
  /** The most characters that one message, or an MPS or LP file, may have once it is unpacked. */
  maxLength?: number;
  /** The path of a CSV or `.xlsx` file, or `-` for standard input, whose rows follow the scenario as updates. */
  updates?: string;
  /** The sheet of the workbook to read. By default, the first with a header. */
  sheet?: string;
  /** Settles whether `1,234` in the CSV file is a little over one or over a thousand. */
  decimal?: "point" | "comma";
  /** Settles whether `01/02/2024` in the CSV file is in February or in January. */
  dateOrder?: "dmy" | "mdy";
  /** What the table's columns mean, each as `HEADING=NAME.cost*0.001` or `HEADING=t`. Others are then left out. */
  columns?: readonly string[];
  /** The zone of the table's times that have no offset, such as `Europe/Berlin`. By default, UTC. */
  timeZone?: string;
}
