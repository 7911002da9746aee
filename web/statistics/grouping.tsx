import { useContext } from "preact/hooks";
import { DIMENSIONS, type Dimension, isBinned } from "../../lib/queries/dimensions.ts";
import { Field, Menu, type Options, QueryContext, Text } from "../shared/fields.tsx";
import { changeQuery, type Query } from "../shared/location.ts";
import { binSetting } from "../shared/settings.ts";

/** The value that means "no grouping". An absent setting means the view's default grouping instead. */
const NONE = "none";

/** The dimension names in a grouping, as typed. The server validates them. */
export const namesIn = (grouping = "") => grouping.split(",").filter((name) => name !== "" && name !== NONE);

const binnedIn = (names: string[]) =>
  names.filter((name): name is Dimension => Object.hasOwn(DIMENSIONS, name) && isBinned(name as Dimension));

/** The settings that hold the bin sizes of a grouping. */
export const binSettingsOf = (names: string[]) => binnedIn(names).map(binSetting);

/** The API's parameters for a grouping: the sizes of its bins from `settings`, or else from `defaultBinSize`. */
export function groupingQuery(
  names: string[],
  settings: Query,
  defaultBinSize: (name: Dimension) => number | undefined,
): Query {
  const bins = binnedIn(names).map((name) => [
    binSetting(name),
    settings[binSetting(name)] || defaultBinSize(name)?.toString(),
  ]);
  return { groupBy: names.join(","), ...Object.fromEntries(bins) };
}

interface GroupingProps {
  /** The setting that holds the grouping. */
  name: string;
  dimensions: readonly Dimension[];
  /** The grouping that applies when the address gives none. */
  fallback?: string;
  /** The sizes that the latest answer used. */
  bins?: Partial<Record<Dimension, number>>;
}

/** A menu for each dimension of a grouping, one more to add another, and a field for the size of each bin. */
export function GroupingFields({ name, dimensions, fallback = "", bins = {} }: GroupingProps) {
  const chosen = namesIn(useContext(QueryContext)[name] || fallback);
  const choose = (position: number, value: string) => {
    const next = chosen.toSpliced(position, 1, value).filter(Boolean);
    const dropped = binnedIn(chosen).filter((each) => !next.includes(each));
    const unused = Object.fromEntries(dropped.map((each) => [binSetting(each), undefined]));
    changeQuery({ ...unused, [name]: next.join(",") || (fallback && NONE) });
  };
  const optionsBeside = (value: string): Options => [
    ["", "Nothing"],
    ...dimensions
      .filter((each) => each === value || !chosen.includes(each))
      .map((each): Options[number] => [each, DIMENSIONS[each].label]),
  ];
  return (
    <>
      {[...chosen, ""].map((value, position) => (
        <Field key={position} name={position === 0 ? name : ""} label={position === 0 ? undefined : "And by"}>
          {(attributes) => (
            <Menu
              {...attributes}
              value={value}
              options={optionsBeside(value)}
              onChoose={(to) => choose(position, to)}
            />
          )}
        </Field>
      ))}
      {binnedIn(chosen).map((each) => (
        <Text key={each} name={binSetting(each)} placeholder={bins[each]?.toString()} />
      ))}
    </>
  );
}
