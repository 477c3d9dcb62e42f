// The ketama ring of the npm package `hashring`, where slot 1 is key0. Run `npm ci` in this folder first.
const HashRing = require("hashring");
const { createInterface } = require("node:readline");

const keys = Array.from({ length: Number(process.env.WTA_SLOTS) }, (_, slot) => `key${slot}`);
createInterface({ input: process.stdin }).on("line", (/** @type {string} */ line) => {
  const ring = new HashRing(line.split(" "), "md5", { compatibility: "ketama" });
  console.log(keys.map((key) => ring.get(key)).join(" "));
});
