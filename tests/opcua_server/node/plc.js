// A PLC that is an OPC UA server, for the tests of the emulator's client. Usage: node plc.js FOLDER PASSWORD
// It prints its port, and then answers each line of JSON on standard input with one line.
"use strict";
const path = require("path");
const net = require("net");
const readline = require("readline");
const { OPCUAServer } = require("node-opcua-server");
const { OPCUACertificateManager } = require("node-opcua-certificate-manager");
const { DataType, StatusCodes, Variant } = require("node-opcua-client");

const [folder, password] = process.argv.slice(2);
const DRIVES = ["Compressor", "Collector", "HosePump", "Doser"];

// Each variable's type. The program's memory is `v`.
const GVL = {
  Sim_Case: "Int16", Sim_Scan: "SByte", Sim_ScanDone: "SByte", Sim_CaseDone: "Int16", Sim_Time: "Double",
  hopper_mass: "Double", Design_feed_kg_s: "Double", Command_EmergencyStop: "Boolean", Controller_Mode: "Int16",
  Doser_FeedSetpoint: "Float", Doser_FeedLimit: "Double", Z2_Command: "Float", Controller_State: "String",
  Controller_StateCode: "Int32", Controller_Heartbeat: "UInt16",
  ...Object.fromEntries(DRIVES.map((drive) => [`${drive}_Run`, "Boolean"])),
};
const DB = { iwMixer: "Int16", qwOutlet: "Int16", xLinkFault: "Boolean", rLocked: "Float" };
const v = {};
let [isRunning, onOwnClock] = [true, false];

function clear() {
  for (const [name, type] of Object.entries({ ...GVL, ...DB })) v[name] = { Boolean: false, String: "" }[type] ?? 0;
}

function logic() {
  v.Doser_FeedLimit = v.Design_feed_kg_s + v.hopper_mass / 8 + (v.Sim_Time % 7);
  v.Z2_Command = 90;
  if (v.Sim_Time === 5 && !onOwnClock) v.Doser_FeedSetpoint = 50;
  if (v.Command_EmergencyStop) {
    for (const drive of DRIVES) v[`${drive}_Run`] = false;
    [v.Controller_State, v.Controller_Mode] = ["Tripped", 0];
  }
}

function cycle() {
  const next = ((v.Sim_Scan + 1) << 24) >> 24;
  if (!isRunning) return;
  if (onOwnClock) {
    v.Controller_Heartbeat = (v.Controller_Heartbeat + 1) % 65536;
    logic();
  } else if (v.Sim_Case !== 0 && (v.Sim_Case !== v.Sim_CaseDone || v.Sim_ScanDone !== next)) {
    if (v.Sim_Case !== v.Sim_CaseDone) v.Controller_State = "";
    logic();
    [v.Sim_CaseDone, v.Sim_ScanDone] = [v.Sim_Case, next];
  }
}

function declare(namespace, parent, title, types) {
  const group = namespace.addObject({ organizedBy: parent, browseName: title });
  for (const [name, type] of Object.entries(types)) {
    const access = name === "rLocked" ? "CurrentRead" : "CurrentRead | CurrentWrite";
    namespace.addVariable({
      componentOf: group, browseName: name, nodeId: `s="${title}"."${name}"`, dataType: type,
      accessLevel: access, userAccessLevel: access, minimumSamplingInterval: 100,
      value: {
        get: () => new Variant({ dataType: DataType[type], value: v[name] }),
        set: (variant) => ((v[name] = variant.value), StatusCodes.Good),
      },
    });
  }
  return group;
}

async function freePort() {
  const probe = net.createServer();
  await new Promise((done) => probe.listen(0, "127.0.0.1", done));
  const { port } = probe.address();
  await new Promise((done) => probe.close(done));
  return port;
}

async function main() {
  clear();
  const port = await freePort();
  const manager = (name) => new OPCUACertificateManager({ rootFolder: path.join(folder, name) });
  const server = new OPCUAServer({
    port, host: "127.0.0.1", hostname: "127.0.0.1",
    serverCertificateManager: manager("pki"), userCertificateManager: manager("users"),
    userManager: { isValidUser: (name, given) => name === "engineer" && given === password },
    serverCapabilities: { operationLimits: { maxNodesPerRead: 8, maxNodesPerWrite: 8, maxNodesPerBrowse: 8 } },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const namespace = space.registerNamespace("urn:test:plc");
  const application = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: "Application" });
  declare(namespace, application, "GVL", GVL);
  const inner = declare(namespace, application, "DB", DB);
  declare(namespace, inner, "Instance", { Z2_Command: "Float" });
  await server.start();
  setInterval(cycle, 2);
  console.log(`answer ${port}`);
  const orders = {
    read: () => v,
    write: (values) => Object.assign(v, values),
    run: (state) => (isRunning = state),
    start: (own) => (clear(), ([isRunning, onOwnClock] = [true, own])),
    trust: (file) => server.serverCertificateManager.trustCertificate(require("fs").readFileSync(file)),
    unplug: async () => {
      await server.suspendEndPoints();
      for (const channel of server.getChannels()) channel.abruptlyInterrupt();
    },
    plug: () => server.resumeEndPoints(),
  };
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [order, argument] = JSON.parse(line);
    console.log(`answer ${JSON.stringify((await orders[order](argument)) ?? null)}`);
  }
  process.exit(0);
}

main();
