// Small helpers for arrays of rows.

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const column = (rows, name) => rows.map((row) => row[name]);
