// An ordinary myo.js program. Only the address is changed, and only if one is given.
const Myo = require("myo");

if (process.argv[2]) Myo.defaults.socket_url = process.argv[2].replace(/3$/, "");
Myo.on("*", (name, value) => console.log(JSON.stringify([name, name.startsWith("socket") || name === "ready" ? null : value])));
Myo.on("socket_closed", () => process.stdin.destroy());
Myo.connect("org.example.test", require("ws"));
require("readline").createInterface({ input: process.stdin }).on("line", (line) => eval(line));
