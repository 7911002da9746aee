export interface Tile {
  label: string;
  /** It may hold line breaks. */
  value: string;
  note: string;
}

/** A row of headline figures. */
export function Tiles({ tiles }: { tiles: Tile[] }) {
  return (
    <dl class="tiles">
      {tiles.map(({ label, value, note }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd class={value.includes("\n") ? "value lines" : "value"}>{value}</dd>
          <dd>{note}</dd>
        </div>
      ))}
    </dl>
  );
}
