// Preloaded into a run, it writes the path of each file that the run reads to the file that READS_LOG names.
const fs = require('node:fs');
const { resolve } = require('node:path');

const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => {
  const content = readFileSync(path, ...rest);
  if (typeof path === 'string') fs.appendFileSync(process.env.READS_LOG, `${resolve(path)}\n`);
  return content;
};
