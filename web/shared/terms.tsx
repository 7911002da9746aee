const TERMS = {
  Eligible:
    "The record covers the E region with a usable signal, so it could have shown a layer. Rates count no others.",
  Located:
    "The layer's displacement along the ray from the perigee has been estimated. That gives its true height, its place and its tilt. A layer that is not located has only the apparent height, which is that of the ray's perigee.",
  "Tilt, or inclination":
    "The angle between a layer and the local horizontal, along the ray. It has the sign of the displacement, which is positive toward the transmitter.",
  "Mean tilt":
    "The slope toward east and toward north that best fits the located layers, from rays of different azimuths. It is positive where the layers rise in that direction.",
  "±": "One standard deviation for a single layer, and one standard error for a mean. A rate has a 95% Wilson interval instead.",
  "Mostly prior":
    "The layer's own focus says little, so its true height rests mostly on the prior: where sporadic E usually lies and how its sheets slope. The ± allows for that.",
  Sheet: "Layers of one record that lie at the same true height, within their uncertainties, share a sheet number.",
  "Drift ratio":
    "The distance that the ray moves sideways for each kilometre that it sinks. A slope across the ray then reads as a displacement, so heights are sharpest where the ratio is near zero.",
};

export function Terms() {
  return (
    <details class="terms">
      <summary>What “located”, tilt, ± and other terms mean</summary>
      <dl>
        {Object.entries(TERMS).map(([term, meaning]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
    </details>
  );
}

/** Marks a height that rests mostly on the prior. */
export const PriorMark = () => <small title={TERMS["Mostly prior"]}>mostly prior</small>;
