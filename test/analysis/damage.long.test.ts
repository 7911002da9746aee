import { describeDamage } from "./damage-suite.ts";
import { KINDS } from "./support.ts";

describeDamage(KINDS.toSpliced(1, 1));
