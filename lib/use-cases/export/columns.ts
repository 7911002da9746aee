export { EXPORT_COLUMNS, hiveType } from "../../storage/parquet/columns.ts";
