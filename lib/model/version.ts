/** Kept equal to package.json by a test, since a Lambda bundle has no package.json to read. */
export const SOFTWARE_VERSION = "0.1.0";

/** Raised whenever the same file and parameters would give other numbers. */
export const ALGORITHM_VERSION = "3";
