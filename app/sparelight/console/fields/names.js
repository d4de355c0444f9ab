// The words on the screen for the fields of the API.

const TITLES = {
  accept_degraded: "Accept lit waves as degraded",
  allow_overlap: "Paths may overlap",
  bidirectional: "Both directions",
  cuts_per_1000km_year: "Cuts a year per 1,000 km",
  diverse_from: "Share no risk with",
  diverse_nodes: "Share no node with them either",
  exclude_links: "Avoid links",
  exclude_nodes: "Avoid nodes",
  exclude_risks: "Avoid risks",
  failure_weight: "Failure weight",
  fibers: "Fibres",
  gsnr_db: "GSNR in dB",
  include_in_any_order: "Pass the nodes in any order",
  include_nodes: "Pass through",
  length_km: "Length in km",
  max_hops: "Maximum hops",
  max_latency_ms: "Maximum latency in ms",
  max_length_km: "Maximum length in km",
  max_regenerations: "Maximum regenerations",
  mcfp: "MCFP",
  metric: "Route by",
  movable: "Movable protection",
  mttf_hours: "Hours to failure",
  mttr_hours: "Hours to repair",
  node_disjoint: "The two paths share no node",
  protection: "Protection path",
  rate_gbps: "Rate in Gb/s",
  repair_hours: "Hours to repair",
  reverse_links: "Reverse links",
  scheme: "Spare capacity",
  wavelength_range: "Range of spectrum",
  working: "Working path",
};

/** Returns the title of a field, such as "Maximum hops" for `max_hops`. */
export function fieldTitle(name) {
  if (Object.hasOwn(TITLES, name)) return TITLES[name];
  return name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
}
