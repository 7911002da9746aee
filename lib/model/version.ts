/** Kept equal to package.json by a test, since a Lambda bundle has no package.json to read. */
export const SOFTWARE_VERSION = "0.1.0";

/** Raised whenever the same file and parameters would give other numbers. */
export const ALGORITHM_VERSION = "3";

/** Whether layer heights of this algorithm were computed as if every sheet were level across the ray. */
export const ignoresCrossSlopes = (algorithmVersion: string): boolean => Number(algorithmVersion) < 3;

/** The caveat that is shown with such heights. */
export const OLD_HEIGHTS_NOTE =
  "Layer heights and displacements of algorithms 1 and 2 ignore slopes across the ray, so their sigmas are too small " +
  "for oblique records. Process the files again to correct them.";
