// Serialises ROS messages and writes or reads MCAP with other people's libraries.
// Usage: node tools.js serialise|mcap|read|decode <request.json >answer.json
const { execFileSync } = require("child_process");
const fs = require("fs");
const definitions = require("@foxglove/rosmsg-msgs-common");
const ros1 = require("@foxglove/rosmsg-serialization");
const ros2 = require("@foxglove/rosmsg2-serialization");
const { McapStreamReader, McapWriter, TempBuffer } = require("@mcap/core");

function definitionsOf(type, encoding, found = new Map()) {
  const definition = (encoding === "ros1" ? definitions.ros1 : definitions.ros2humble)[type];
  found.set(type, definition);
  for (const field of definition.definitions) if (field.isComplex) definitionsOf(field.type, encoding, found);
  return [...found.values()];
}

// The ROS 1 writer wants every field.
function completed(type, given = {}) {
  const value = { ...given };
  for (const field of definitions.ros1[type].definitions) {
    if (field.isArray) value[field.name] ??= Array(field.arrayLength ?? 0).fill(0);
    else if (field.isComplex) value[field.name] = completed(field.type, value[field.name]);
    else value[field.name] ??= field.type === "string" ? "" : 0;
    if (field.isArray && field.isComplex) value[field.name] = value[field.name].map((each) => completed(field.type, each));
  }
  return value;
}

function bytesOf({ type, value }, { encoding }) {
  const types = definitionsOf(type, encoding);
  const writer = encoding === "ros1" ? new ros1.MessageWriter(types) : new ros2.MessageWriter(types);
  return Buffer.from(writer.writeMessage(encoding === "ros1" ? completed(type, value) : value));
}

const run = (program, flag, input) => execFileSync(program, [flag], { input, maxBuffer: 1 << 30 });

const commands = {
  serialise: (request) => request.messages.map((message) => bytesOf(message, request).toString("base64")),

  async mcap(request) {
    const { compression, encoding } = request;
    const file = new TempBuffer();
    const compressChunk = (data) => ({ compression, compressedData: run(compression, "-c", data) });
    const writer = new McapWriter({ writable: file, ...request.options, ...(compression && { compressChunk }) });
    await writer.start({ profile: encoding === "ros1" ? "ros1" : "ros2", library: "" });
    await writer.addMetadata({ name: "site", metadata: new Map([["floor", "1"]]) });
    const channels = new Map();
    for (const message of request.messages) {
      if (!channels.has(message.topic)) {
        const name = encoding === "ros1" ? message.type : message.type.replace("/", "/msg/");
        const schemaId = await writer.registerSchema({ name, encoding: "", data: new Uint8Array() });
        const channel = { schemaId, topic: message.topic, messageEncoding: encoding, metadata: new Map() };
        channels.set(message.topic, await writer.registerChannel(channel));
      }
      const time = BigInt(Math.round(message.time * 1e9));
      const data = bytesOf(message, request);
      await writer.addMessage({ channelId: channels.get(message.topic), sequence: 0, logTime: time, publishTime: time, data });
    }
    await writer.end();
    return Buffer.from(file.get()).toString("base64");
  },

  // The topic of each whole message of a file, which may be cut off.
  read({ path }) {
    const reader = new McapStreamReader({ decompressHandlers: { zstd: (data) => run("zstd", "-dc", data) } });
    reader.append(fs.readFileSync(path));
    const channels = new Map();
    const topics = [];
    for (let record; (record = reader.nextRecord()); ) {
      if (record.type === "Channel") channels.set(record.id, record.topic);
      if (record.type === "Message") topics.push(channels.get(record.channelId));
    }
    return topics;
  },

  decode({ type, messages }) {
    const reader = new ros2.MessageReader(definitionsOf(type, "cdr"));
    return messages.map((data) => reader.readMessage(Uint8Array.from(Buffer.from(data, "base64"))));
  },
};

const request = JSON.parse(fs.readFileSync(0, "utf8"), (_, value) => (value === "Infinity" ? Infinity : value));
Promise.resolve(commands[process.argv[2]](request)).then((answer) =>
  console.log(JSON.stringify(answer, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value))),
);
