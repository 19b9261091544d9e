// The scripts of ../../vendor, which run first and leave these names behind.

export const Plot = globalThis["Plot"];
export const d3 = globalThis["d3"];
