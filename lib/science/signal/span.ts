/** The samples `from` to `to`, both included. Empty when `to` is below `from`. */
export interface Span {
  from: number;
  to: number;
}
