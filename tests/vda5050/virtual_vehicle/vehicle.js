// A vehicle from outside this project: vda-5050-lib's VirtualAgvAdapter.
// Usage: node vehicle.js BROKER_URL X Y TIMES_REAL_TIME
// A line on standard input sets the speed of later edges, {"speed": 2}, or adds to the vehicle's state as
// its own sensors would, {"state": {"paused": true}}.
const readline = require("readline");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const [brokerUrl, x, y, timeLapse] = process.argv.slice(2);
let speed = 2;
const controller = new AgvController(
  { manufacturer: "Acme", serialNumber: "0001" },
  { interfaceName: "uagv", transport: { brokerUrl }, vdaVersion: "2.0.0" },
  { agvAdapterType: VirtualAgvAdapter, publishVisualizationInterval: 200 },
  {
    initialPosition: { mapId: "L1", x: Number(x), y: Number(y), theta: 0, lastNodeId: "0" },
    vehicleSpeedDistribution: () => [speed, speed],
    tickRate: 50,
    timeLapse: Number(timeLapse),
  },
);

controller.start().then(() => {
  readline.createInterface({ input: process.stdin }).on("line", (line) => {
    const change = JSON.parse(line);
    speed = change.speed ?? speed;
    if (change.state) controller.updatePartialState(change.state, true);
  });
});
