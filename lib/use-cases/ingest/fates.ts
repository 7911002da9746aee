export { EMPTY_TALLY, type MemberReport as Fate, memberReport as fateOf, statusOf, sumTallies } from "./tallies.ts";
