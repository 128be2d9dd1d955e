// What nanoloc sends to the page, and what the page makes of it. Lengths are in metres and times in seconds.

type Pair = [number, number];
type Bounds = [left: number, bottom: number, right: number, top: number];

interface Anchor {
  anchor: string;
  name: string | null;
  x: number;
  y: number;
  z: number | null;
}

interface FloorPlan {
  image: string;
  to_metres: [number, number, number, number, number, number];
  /** Only for a picture that has no size of its own. */
  size: Pair | null;
}

interface Site {
  title: string;
  anchors: Anchor[];
  plan?: FloorPlan;
  walls: [Pair, Pair][];
  noise_m: number;
  height_m: number | null;
}

interface Fix {
  time_s: number;
  tag: string;
  x: number;
  y: number;
  z: number | null;
  sigma_m: number;
  vx: number | null;
  vy: number | null;
  var_x: number;
  var_y: number;
  cov_xy: number;
  hdop: number | null;
  latitude?: number;
  longitude?: number;
}

type Link = [
  anchor: string,
  distance: number,
  residual: number,
  meanResidual: number,
  isNlos: boolean | null,
];

interface TagReport {
  fix: Fix;
  name: string | null;
  rate_hz: number | null;
  links: Link[];
  truth?: Pair;
  /** How long before the page connected it was made. */
  age_s?: number;
}

/** An anchor that is in neither list has not been heard yet. */
interface AnchorReport {
  time_s: number;
  ok: string[];
  silent: string[];
}

interface Warning {
  time_s: number | null;
  warning: string;
}

interface Run {
  site: Site;
  /** Each tag's reports, of which one in `stride` was kept. */
  tags: { stride: number; reports: TagReport[] }[];
  anchors: AnchorReport[];
  warnings: Warning[];
}

interface Tag extends TagReport {
  /** Counts the tags as they appear, and chooses the colour. */
  number: number;
  /** When the fix came, on the state's clock. */
  seenAt: number;
  staleAfter: number;
  trail: { at: number; x: number; y: number }[];
  /** Where it is drawn, which glides to the fix. */
  shown: Pair;
  truePath?: Pair[];
}
