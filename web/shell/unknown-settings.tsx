import { changedHref, type Query } from "../shared/location.ts";
import { BIN_SETTINGS } from "../shared/settings.ts";

/** Warns of each setting in the address that the view does not read, with a link that corrects or removes it. */
export function UnknownSettings({ query, known }: { query: Query; known: readonly string[] }) {
  const unknown = Object.keys(query).filter((name) => !known.includes(name));
  if (unknown.length === 0) return null;
  const bare = (name: string) => name.toLowerCase().replace(/[-_]/g, "");
  return (
    <div class="banner" role="alert">
      {unknown.map((name) => {
        const meant = known.find((each) => bare(each) === bare(name));
        return (
          <p key={name}>
            {BIN_SETTINGS.includes(name) ? "No grouping chosen in this view uses" : "This view has no setting"}{" "}
            <code>{name}</code>, so that part of the address is not applied.{" "}
            <a href={changedHref({ [name]: undefined, ...(meant && { [meant]: query[name] }) })}>
              {meant ? `Apply it as ${meant}` : "Remove it"}
            </a>
          </p>
        );
      })}
    </div>
  );
}
