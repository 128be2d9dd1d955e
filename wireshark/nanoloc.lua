-- A Wireshark dissector for the captures of `nanoloc sniff`. `nanoloc wireshark` installs it.
-- Numbers are little-endian. docs/internals/wire-formats.md has the frames and the capture header.

-- The Debian package and `nanoloc wireshark` each install a copy, and only one can register.
local is_first, nanoloc = pcall(Proto, "nanoloc", "nanoLOC chirp radio")
if not is_first then
    return
end

local MAGIC = "nL"
local HEADER_LENGTH = 20
local BROADCAST = "FF:FF:FF:FF:FF:FF"
local BEACON = 2
local RANGING_MARK = 0xA7
-- In a message, an address is one byte up to this value. Above it, the byte says how many follow.
local LONG_ADDRESS = 0xF8
local RETRIES_OFF = 0xFF

local FRAME_TYPES = { [0] = "Data", [2] = "Time beacon", [3] = "Broadcast" }
local FLAGS = { [0] = "Plain data", [1] = "Ranging", [2] = "Message", [4] = "Throughput test" }
local METHODS = { [0] = "3W_A", "3W_B", "2W_PP" }
local STEPS = { [0] = "request", "reply", "values", "report" }
local ROLES = { [0] = "base", "anchor", "tag", "pinger", "switch", "lamp" }
local TIMINGS = { [0] = "safe", "fast" }
local AUDIENCES = { [0] = "everyone", "idle tags" }
local LIGHT_MEASURED = 4
local LIGHT_STATES = { [0] = "no_pins", "no_answer", "measuring", "saturated", "ok" }
local CAUSES = {
    [0] = "unknown", "no_ack", "no_reply", "repeated", "no_timing", "legs_disagree", "out_of_range",
    "stock_peer", "unsupported", "radio_fault", "tag_silent", "out_of_time",
}

local fields = {}

-- Declares the field `nanoloc.NAME`.
local function field(kind, name, label, ...)
    fields[name] = ProtoField[kind]("nanoloc." .. name, label, ...)
    return fields[name]
end

-- Raised by a cursor that runs out of bytes.
local SHORT = {}

-- The bytes of a payload that are not yet dissected.
local Cursor = {}
Cursor.__index = Cursor

function Cursor:left()
    return self.bytes:len() - self.offset
end

function Cursor:take(length)
    if length > self:left() then error(SHORT) end
    self.offset = self.offset + length
    return self.bytes(self.offset - length, length)
end

-- A reader takes one value from a cursor, adds it to a tree.

local function number(size, name, label, names, display)
    local declared = field("uint" .. 8 * size, name, label, display or base.DEC, names)
    return function(cursor, tree)
        local range = cursor:take(size)
        tree:add_le(declared, range)
        return range:le_uint()
    end
end

local function flag(name, label)
    local declared = field("bool", name, label)
    return function(cursor, tree) tree:add(declared, cursor:take(1)) end
end

local function bytes(name, label, length)
    local declared = field("bytes", name, label)
    return function(cursor, tree)
        if length or cursor:left() > 0 then tree:add(declared, cursor:take(length or cursor:left())) end
    end
end

local function list(read_item)
    return function(cursor, tree)
        for _ = 1, cursor:take(1):uint() do read_item(cursor, tree) end
    end
end

-- Adds an address to a tree, and returns it as nanoloc writes it.
local function add_address(tree, declared, range)
    local value = range:le_uint64()
    local item = tree:add(declared, range, value)
    if range:bytes():tohex(false, ":") ~= BROADCAST then return tostring(value), item end
    item:append_text(" (everyone)")
    return BROADCAST, item
end

field("uint64", "peer", "Peer")
local function peer(cursor, tree)
    local first = cursor:take(1)
    if first:uint() == 0xFF then
        tree:add(fields.peer, first, UInt64(0xFFFFFFFF, 0xFFFF))
    else
        local long = first:uint() > LONG_ADDRESS
        add_address(tree, fields.peer, long and cursor:take(first:uint() - LONG_ADDRESS) or first)
    end
end

field("double", "distance", "Distance (m)")
field("uint8", "cause", "No distance", base.DEC, CAUSES)
local function outcome(cursor, tree)
    local range = cursor:take(3)
    if range:range(1, 2):le_uint() == 0x8000 then
        tree:add(fields.cause, range:range(0, 1))
    else
        local millimetres = range:le_uint()
        if millimetres >= 0x800000 then millimetres = millimetres - 0x1000000 end
        tree:add(fields.distance, range, millimetres / 1000)
    end
end

field("double", "range_offset", "Range offset (m)")
local function range_offset(cursor, tree)
    local range = cursor:take(4)
    tree:add(fields.range_offset, range, range:le_int() / 1000)
end

local light_state = number(1, "light", "Light sensor", LIGHT_STATES)
local lux = number(2, "lux", "Illuminance (lux)")
local function light(cursor, tree)
    if light_state(cursor, tree) == LIGHT_MEASURED then lux(cursor, tree) end
end

field("string", "text", "Text")
local function text(cursor, tree)
    if cursor:left() > 0 then tree:add_packet_field(fields.text, cursor:take(cursor:left()), ENC_UTF_8) end
end

local data = bytes("data", "Data")
local round = number(1, "round", "Round")
local sequence = number(2, "sequence", "Sequence number")
local token = number(2, "token", "Token")
local test = number(2, "test", "Test")
local session = number(2, "stream.session", "Session", nil, base.HEX)
local offset = number(4, "stream.offset", "Offset")

-- Each message's name, and the readers of its fields.
local MESSAGES = {
    [0x01] = { "Discover", number(1, "audience", "Audience", AUDIENCES), number(1, "window", "Window (ms)") },
    [0x02] = { "Announce", number(1, "role", "Role", ROLES) },
    [0x03] = {
        "RoundRequest", round, number(1, "method", "Method", METHODS), number(1, "attempts", "Attempts"),
        number(1, "budget", "Budget (ms)"), number(2, "next_in", "Next request in (32768 us)"),
        flag("may_sleep", "May sleep"), number(1, "repeats", "Further rounds"), list(peer),
    },
    [0x04] = { "RoundReport", round, list(outcome) },
    [0x05] = { "OutdatedOffset", range_offset },
    [0x10] = {
        "Retune", number(1, "retune.channel", "Logical channel"),
        number(1, "retune.frequency", "Frequency channel"), number(1, "retune.power", "Power code"),
        flag("retune.fec", "Error correction"), number(1, "retune.retries", "Retries", { [RETRIES_OFF] = "off" }),
        flag("retune.carrier_sense", "Carrier sense"), bytes("retune.sync_word", "Sync word", 8),
    },
    [0x11] = { "Hold" },
    [0x12] = { "Release" },
    [0x13] = { "SetTiming", number(1, "timing", "Timing", TIMINGS) },
    [0x20] = { "Ping", sequence, data },
    [0x21] = { "Pong", sequence, data },
    [0x22] = {
        "Leds", token, number(1, "leds.clear", "LEDs to put out", nil, base.HEX),
        number(1, "leds.flip", "LEDs to toggle", nil, base.HEX),
    },
    [0x23] = {
        "Panel", token, number(1, "leds.lit", "LEDs lit", nil, base.HEX),
        number(1, "keys", "Keys held", nil, base.HEX), light,
    },
    [0x24] = { "CountRequest", test },
    [0x25] = {
        "Count", test, number(4, "count.delivered", "Delivered"), number(4, "count.duplicates", "Duplicates"),
        number(4, "count.corrupt", "Corrupt"),
    },
    [0x30] = { "Chat", sequence, text },
    [0x31] = { "ChatSeen", sequence },
    [0x32] = { "Stream", session, offset, flag("stream.last", "Last piece"), data },
    [0x33] = {
        "StreamAck", session, offset, number(2, "stream.window", "Window"), flag("stream.finished", "Finished"),
    },
}

local MESSAGE_NAMES = {}
for tag, message in pairs(MESSAGES) do MESSAGE_NAMES[tag] = message[1] end
local message_tag = number(1, "message", "Message", MESSAGE_NAMES, base.HEX)

local function dissect_message(cursor, tree, info)
    local message = MESSAGES[message_tag(cursor, tree)] or { "Unknown message", data }
    info:set(message[1])
    for index = 2, #message do message[index](cursor, tree) end
end

local ranging_method = number(1, "ranging.method", "Method", METHODS)
local ranging_step = number(1, "ranging.step", "Step", STEPS)
local RANGING_TIMES = {
    number(1, "ranging.ack_phase", "Acknowledgement's phase code"),
    number(2, "ranging.ack_fine", "Acknowledgement's fine time"),
    number(2, "ranging.round_trip", "Round trip (1/4 µs)"),
    number(1, "ranging.frame_phase", "Frame's phase code"),
    number(2, "ranging.frame_fine", "Frame's fine time"),
}
field("uint8", "ranging.status", "Status", base.HEX)
local RANGING_STATUS_BITS = {
    field("bool", "ranging.request_sent", "The initiator timed the request's acknowledgement", 8, nil, 0x01),
    field("bool", "ranging.request_heard", "The responder timed the request", 8, nil, 0x02),
    field("bool", "ranging.reply_sent", "The responder timed the reply's acknowledgement", 8, nil, 0x04),
    field("bool", "ranging.reply_heard", "The initiator timed the reply", 8, nil, 0x08),
}
field("uint8", "ranging.round", "Round", base.DEC, nil, 0x7F)
field("bool", "ranging.carries_last", "Carries the values of the round before", 8, nil, 0x80)

local function dissect_ranging(cursor, tree, info)
    local method = ranging_method(cursor, tree)
    for _, read in ipairs(RANGING_TIMES) do read(cursor, tree) end
    local status = cursor:take(1)
    local bits = tree:add(fields["ranging.status"], status)
    for _, bit in ipairs(RANGING_STATUS_BITS) do bits:add(bit, status) end
    cursor:take(1)
    local step = ranging_step(cursor, tree)
    info:set(("%s step %d (%s)"):format(METHODS[method] or "Ranging", step, STEPS[step] or "unknown"))

    if method ~= 0 and cursor:left() >= 2 and cursor.bytes(cursor.offset, 1):uint() == RANGING_MARK then
        local mark = cursor:take(2):range(1, 1)
        tree:add(fields["ranging.round"], mark)
        tree:add(fields["ranging.carries_last"], mark)
    end
    data(cursor, tree)
end

field("uint32", "test_frame", "Test frame number")
local function dissect_test(cursor, tree, info)
    local range = cursor:take(math.max(1, math.min(4, cursor:left())))
    tree:add_le(fields.test_frame, range)
    info:set(("Test frame %d"):format(range:le_uint()))
    data(cursor, tree)
end

local PAYLOADS = { [1] = dissect_ranging, [2] = dissect_message, [4] = dissect_test }

field("uint8", "type", "Frame type", base.DEC, FRAME_TYPES)
field("uint8", "flags", "Header flags", base.DEC, FLAGS)
field("uint8", "channel", "Logical channel")
field("uint8", "frequency", "Frequency channel")
field("bool", "fec", "Error correction", 8, nil, 0x01)
field("uint64", "dst", "Destination")
field("uint64", "src", "Source")
field("uint64", "addr", "Source or destination")
field("uint8", "length", "Payload length")

local too_short =
    ProtoExpert.new("nanoloc.short", "The payload ends too soon", expert.group.MALFORMED, expert.severity.WARN)
nanoloc.experts = { too_short }
nanoloc.fields = fields

local function dissect_header(packet, pinfo, tree)
    for index, name in ipairs({ "type", "flags", "channel", "frequency", "fec" }) do
        tree:add(fields[name], packet(2 + index, 1))
    end
    for index, name in ipairs({ "dst", "src" }) do
        local range = packet(2 + 6 * index, 6)
        pinfo.cols[name] = add_address(tree, fields[name], range)
        select(2, add_address(tree, fields.addr, range)):set_hidden()
    end
end

function nanoloc.dissector(packet, pinfo, root)
    if packet:len() < HEADER_LENGTH or packet:raw(0, 2) ~= MAGIC then return 0 end
    local header_length = packet(2, 1):uint()
    if header_length < HEADER_LENGTH or header_length > packet:len() then return 0 end

    local tree = root:add(nanoloc, packet(0, packet:len()))
    pinfo.cols.protocol = "nanoLOC"
    dissect_header(packet, pinfo, tree)
    tree:add(fields.length, packet:reported_len() - header_length):set_generated()

    local kind, flags = packet(3, 1):uint(), packet(4, 1):uint()
    pinfo.cols.info:set(kind == BEACON and FRAME_TYPES[kind] or FLAGS[flags] or "Unknown flags")
    local cursor = setmetatable({ bytes = packet, offset = header_length }, Cursor)
    local complete, fault = pcall(kind ~= BEACON and PAYLOADS[flags] or data, cursor, tree, pinfo.cols.info)
    if packet:len() < packet:reported_len() then
        pinfo.cols.info:append(" [cut by --snap]")
    elseif fault == SHORT then
        tree:add_proto_expert_info(too_short)
    end
    if not complete and fault ~= SHORT then error(fault) end
    return packet:len()
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, nanoloc)
