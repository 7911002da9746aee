/** With fewer days, too little remains to fit on and to give an interval. */
export const LEAST_DAYS = 5;
const FOLDS = 10;

/**
 * Ten-fold cross-validation by UTC day. The days are assigned to the folds in turn, and each item gets the model that
 * was fitted to the other nine folds. A layer lasts for hours, so a day is never split between folds. Null with too few
 * days.
 */
export function heldOut<Item extends { day: string }, Model>(items: Item[], fit: (others: Item[]) => Model) {
  const days = [...new Set(items.map(({ day }) => day))].sort();
  if (days.length < LEAST_DAYS) return null;
  const folds = new Map(days.map((day, i) => [day, i % FOLDS]));
  const foldOf = ({ day }: Item) => folds.get(day) ?? 0;
  const models = days.slice(0, FOLDS).map((_, fold) => fit(items.filter((item) => foldOf(item) !== fold)));
  return items.map((item) => ({ item, model: models[foldOf(item)] }));
}
