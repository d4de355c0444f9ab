// The chosen topology's grid in words: slots if it is flexible, and else wavelengths.

import { state } from "./state.js";
import { number, terahertz } from "./text.js";

const FLEXIBLE_GHZ = 12.5;

export const isFlexible = () =>
  state.topology.modes.length > 0 || state.topology.grid.spacing_ghz <= FLEXIBLE_GHZ;

export const unit = () => (isFlexible() ? "slot" : "wavelength");

/** A block is `{ wavelength, slots }`, as a path is. */
export const span = ({ wavelength, slots }) =>
  slots > 1 ? `${wavelength}–${wavelength + slots - 1}` : String(wavelength);

export function blockName(block) {
  if (!isFlexible()) return `λ ${span(block)}`;
  return `${block.slots > 1 ? "slots" : "slot"} ${span(block)}`;
}

/** Its centre and its width. */
export function blockBand({ wavelength, slots }) {
  const { start_thz: start, spacing_ghz: spacing } = state.topology.grid;
  const centre = start + ((wavelength + (slots - 1) / 2) * spacing) / 1000;
  return [terahertz(centre), `${number(slots * spacing)} GHz wide`];
}
