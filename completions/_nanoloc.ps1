
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'nanoloc' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $command = @(
        'nanoloc'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'nanoloc' {
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('flash', 'flash', [CompletionResultType]::ParameterValue, 'Write the node firmware, or any hex file, to a board')
            [CompletionResult]::new('fuses', 'fuses', [CompletionResultType]::ParameterValue, 'Show or set a chip''s fuses, through a programmer')
            [CompletionResult]::new('config', 'config', [CompletionResultType]::ParameterValue, 'Show or change a node''s stored settings')
            [CompletionResult]::new('doctor', 'doctor', [CompletionResultType]::ParameterValue, 'Check a board, from its port to the air')
            [CompletionResult]::new('ports', 'ports', [CompletionResultType]::ParameterValue, 'List the serial ports')
            [CompletionResult]::new('scan', 'scan', [CompletionResultType]::ParameterValue, 'List the nodes in reach, or show how busy each channel is')
            [CompletionResult]::new('range', 'range', [CompletionResultType]::ParameterValue, 'Measure distances between nodes')
            [CompletionResult]::new('locate', 'locate', [CompletionResultType]::ParameterValue, 'Turn ranges into positions: live, from a log, or from a pipe')
            [CompletionResult]::new('calibrate', 'calibrate', [CompletionResultType]::ParameterValue, 'Find range offsets from known distances')
            [CompletionResult]::new('survey', 'survey', [CompletionResultType]::ParameterValue, 'Find where the anchors stand, from the ranges between them')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Locate tags, and send their positions to TCP clients')
            [CompletionResult]::new('talk', 'talk', [CompletionResultType]::ParameterValue, 'Chat, or send a stream of bytes to another PC')
            [CompletionResult]::new('sniff', 'sniff', [CompletionResultType]::ParameterValue, 'Show every frame on the air')
            [CompletionResult]::new('throughput', 'throughput', [CompletionResultType]::ParameterValue, 'Measure goodput and packet error rate to another node')
            [CompletionResult]::new('ping', 'ping', [CompletionResultType]::ParameterValue, 'Measure round-trip times and loss to another node')
            [CompletionResult]::new('light', 'light', [CompletionResultType]::ParameterValue, 'Switch another node''s LEDs, and read its keys and its light sensor')
            [CompletionResult]::new('sim', 'sim', [CompletionResultType]::ParameterValue, 'Run simulated boards in real time, behind pseudo-terminals')
            [CompletionResult]::new('wireshark', 'wireshark', [CompletionResultType]::ParameterValue, 'Install the Wireshark dissector and capture interfaces')
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print a script that completes commands and flags in your shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Print a manual page, or write all of them to a folder')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'nanoloc;flash' {
            [CompletionResult]::new('--role', '--role', [CompletionResultType]::ParameterName, 'The node''s role: base, anchor, tag, pinger, switch or lamp [default: the one it has, or base]')
            [CompletionResult]::new('--address', '--address', [CompletionResultType]::ParameterName, 'The node''s address [default: the one it has, or a random one]')
            [CompletionResult]::new('--backup-dir', '--backup-dir', [CompletionResultType]::ParameterName, 'Where backups go [default: nanoloc/backups in your data directory]')
            [CompletionResult]::new('--restore', '--restore', [CompletionResultType]::ParameterName, 'Write a backup''s flash and EEPROM back')
            [CompletionResult]::new('--read', '--read', [CompletionResultType]::ParameterName, 'Save the flash as Intel HEX instead of writing; `-` is standard output')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('-c', '-c', [CompletionResultType]::ParameterName, 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude')
            [CompletionResult]::new('--programmer', '--programmer', [CompletionResultType]::ParameterName, 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'The programmer''s baud rate [default: 115200, or 19200 for Arduino-as-ISP]')
            [CompletionResult]::new('--isp-clock', '--isp-clock', [CompletionResultType]::ParameterName, 'The fastest ISP clock to use, such as 16kHz; it must be below a quarter of the chip''s clock [default: the fastest that the chip follows]')
            [CompletionResult]::new('--set-voltage', '--set-voltage', [CompletionResultType]::ParameterName, 'Set the programmer''s supply, to 3.0 V at most; do this with the board unplugged')
            [CompletionResult]::new('--no-backup', '--no-backup', [CompletionResultType]::ParameterName, 'Erase without saving what the chip holds')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Let --read replace a file that exists')
            [CompletionResult]::new('--ignore-voltage', '--ignore-voltage', [CompletionResultType]::ParameterName, 'Go ahead whatever voltage the programmer reports: for a self-powered board, or a programmer that reports none')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;fuses' {
            [CompletionResult]::new('--low', '--low', [CompletionResultType]::ParameterName, 'Write the low fuse: the clock and the brown-out detector')
            [CompletionResult]::new('--high', '--high', [CompletionResultType]::ParameterName, 'Write the high fuse: JTAG, ISP and the boot section')
            [CompletionResult]::new('--extended', '--extended', [CompletionResultType]::ParameterName, 'Write the extended fuse: ATmega103 mode and the watchdog')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('-c', '-c', [CompletionResultType]::ParameterName, 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude')
            [CompletionResult]::new('--programmer', '--programmer', [CompletionResultType]::ParameterName, 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'The programmer''s baud rate [default: 115200, or 19200 for Arduino-as-ISP]')
            [CompletionResult]::new('--isp-clock', '--isp-clock', [CompletionResultType]::ParameterName, 'The fastest ISP clock to use, such as 16kHz; it must be below a quarter of the chip''s clock [default: the fastest that the chip follows]')
            [CompletionResult]::new('--set-voltage', '--set-voltage', [CompletionResultType]::ParameterName, 'Set the programmer''s supply, to 3.0 V at most; do this with the board unplugged')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--ignore-voltage', '--ignore-voltage', [CompletionResultType]::ParameterName, 'Go ahead whatever voltage the programmer reports: for a self-powered board, or a programmer that reports none')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Write values that could lock you out; with -o, replace the file')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;config' {
            [CompletionResult]::new('--address', '--address', [CompletionResultType]::ParameterName, 'Its address: a number, or six bytes such as F2:00:00:00:00:00')
            [CompletionResult]::new('--role', '--role', [CompletionResultType]::ParameterName, 'What it does by itself: base, anchor, tag, pinger, switch or lamp')
            [CompletionResult]::new('--peer', '--peer', [CompletionResultType]::ParameterName, 'Whom a pinger or a switch talks to, or `all`')
            [CompletionResult]::new('--offset', '--offset', [CompletionResultType]::ParameterName, 'Metres added to each distance that it measures as initiator, without FEC')
            [CompletionResult]::new('--offset-fec', '--offset-fec', [CompletionResultType]::ParameterName, 'The same, with FEC')
            [CompletionResult]::new('--sensor-pins', '--sensor-pins', [CompletionResultType]::ParameterName, 'The light sensor''s two PORTA bits, which `doctor --find-sensor` finds, or `none`')
            [CompletionResult]::new('--dark-lux', '--dark-lux', [CompletionResultType]::ParameterName, 'Below this many lux a switch counts it as dark')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('--carrier-sense', '--carrier-sense', [CompletionResultType]::ParameterName, 'Wait for other chirps to end, and then for a random time, before sending')
            [CompletionResult]::new('--sync-word', '--sync-word', [CompletionResultType]::ParameterName, 'The network''s name on the air: 16 hex digits, or `stock` for the vendor''s')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--defaults', '--defaults', [CompletionResultType]::ParameterName, 'Start from the usual settings, keeping only the address and the role, and print how to undo that')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;doctor' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'With this second board, try each bet that the fast timing makes, and range in both timings')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--find-sensor', '--find-sensor', [CompletionResultType]::ParameterName, 'Search PORTA for the light sensor, and store its pins')
            [CompletionResult]::new('--store', '--store', [CompletionResultType]::ParameterName, 'Store the fast timing if every bet holds, and the safe one if the fast one fails')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;ports' {
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;scan' {
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--energy', '--energy', [CompletionResultType]::ParameterName, 'Listen on each frequency channel: `busy` is a share of the samples, and a lower gain is louder')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;range' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The responders, or the anchor of log lines that name none [default: all in reach]')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'The initiators, or the tag of log lines that name none [default: the attached node]')
            [CompletionResult]::new('--read', '--read', [CompletionResultType]::ParameterName, 'Convert a log, ours or from the vendor''s demo, a swarm bee or a DWM1001; - is standard input')
            [CompletionResult]::new('--plot', '--plot', [CompletionResultType]::ParameterName, 'At the end, draw each pair''s distances over time and as a histogram')
            [CompletionResult]::new('--mode', '--mode', [CompletionResultType]::ParameterName, 'How to range')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between an initiator''s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'The log''s columns in order, in place of its header or its JSON keys; - skips one')
            [CompletionResult]::new('--unit', '--unit', [CompletionResultType]::ParameterName, 'The unit of a log''s distances, where its header gives none: m, cm, mm, ft or in')
            [CompletionResult]::new('--anchor-unit', '--anchor-unit', [CompletionResultType]::ParameterName, 'The unit of an anchor list''s lengths, where its header gives none [default: m]')
            [CompletionResult]::new('--status-ok', '--status-ok', [CompletionResultType]::ParameterName, 'The values of a log''s status column that mean success [default: ok, 0, true and the like]')
            [CompletionResult]::new('--decimal', '--decimal', [CompletionResultType]::ParameterName, 'The decimal mark, where 1,234 is ambiguous: point or comma')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'The encoding of text that is not Unicode [default: windows-1252]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--keep-awake', '--keep-awake', [CompletionResultType]::ParameterName, 'Keep tags listening between slow rounds, instead of asleep')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Stop at a bad row instead of skipping it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;locate' {
            [CompletionResult]::new('--residuals', '--residuals', [CompletionResultType]::ParameterName, 'Write each range with its residual, and whether it was judged NLOS')
            [CompletionResult]::new('--truth', '--truth', [CompletionResultType]::ParameterName, 'Report the error against true positions (time_s,tag,x,y,z)')
            [CompletionResult]::new('--plot', '--plot', [CompletionResultType]::ParameterName, 'At the end, draw the anchors and the tags'' paths')
            [CompletionResult]::new('--html', '--html', [CompletionResultType]::ParameterName, 'At the end, write a replay of the run: one page, which any browser opens')
            [CompletionResult]::new('--log', '--log', [CompletionResultType]::ParameterName, 'Record the raw ranges of a live run; replaying them gives the same positions')
            [CompletionResult]::new('--web', '--web', [CompletionResultType]::ParameterName, 'Serve a live map to browsers, on a TCP port, an IP address or both; port 0 takes any free one [default: 127.0.0.1:8080]')
            [CompletionResult]::new('--anchors', '--anchors', [CompletionResultType]::ParameterName, 'Where the anchors stand: a site file, or an anchor list (anchor,x,y,z) [default: the site of --sim]')
            [CompletionResult]::new('--height', '--height', [CompletionResultType]::ParameterName, 'The tags'' known height in metres; positions are then in 2D')
            [CompletionResult]::new('--noise', '--noise', [CompletionResultType]::ParameterName, 'The radio''s usual range noise in metres')
            [CompletionResult]::new('--method', '--method', [CompletionResultType]::ParameterName, 'How positions are found')
            [CompletionResult]::new('--per-round', '--per-round', [CompletionResultType]::ParameterName, 'Live, how many anchors a tag ranges to in a round: those that shrink its error most')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'The tags to locate live, or the tag of log lines that name none [default: all that are alive]')
            [CompletionResult]::new('--mode', '--mode', [CompletionResultType]::ParameterName, 'How to range')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between an initiator''s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'The log''s columns in order, in place of its header or its JSON keys; - skips one')
            [CompletionResult]::new('--unit', '--unit', [CompletionResultType]::ParameterName, 'The unit of a log''s distances, where its header gives none: m, cm, mm, ft or in')
            [CompletionResult]::new('--anchor-unit', '--anchor-unit', [CompletionResultType]::ParameterName, 'The unit of an anchor list''s lengths, where its header gives none [default: m]')
            [CompletionResult]::new('--status-ok', '--status-ok', [CompletionResultType]::ParameterName, 'The values of a log''s status column that mean success [default: ok, 0, true and the like]')
            [CompletionResult]::new('--decimal', '--decimal', [CompletionResultType]::ParameterName, 'The decimal mark, where 1,234 is ambiguous: point or comma')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'The encoding of text that is not Unicode [default: windows-1252]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--smooth', '--smooth', [CompletionResultType]::ParameterName, 'Use later ranges too for every fix: more accurate, but rows appear late, in large batches')
            [CompletionResult]::new('--detail', '--detail', [CompletionResultType]::ParameterName, 'Add the velocity, the horizontal covariance and the dilution of precision: vx,vy,vz,var_x,var_y,cov_xy,hdop')
            [CompletionResult]::new('--nmea', '--nmea', [CompletionResultType]::ParameterName, 'Write one tag''s fixes as NMEA sentences (GGA, RMC and GST) instead of rows; --from chooses the tag')
            [CompletionResult]::new('--keep-awake', '--keep-awake', [CompletionResultType]::ParameterName, 'Keep tags listening between slow rounds, instead of asleep')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Stop at a bad row instead of skipping it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;calibrate' {
            [CompletionResult]::new('--distance', '--distance', [CompletionResultType]::ParameterName, 'The true distance in metres: one for all peers, one for each node of --to, or A/B=M for each pair')
            [CompletionResult]::new('--anchors', '--anchors', [CompletionResultType]::ParameterName, 'Take the true distances from the places in a site file or an anchor list')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The responders [default: the only other node, or all that --distance or --anchors names]')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'The initiators [default: the attached node, any in a log, or all that --distance or --anchors names]')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Take N rounds from each initiator [default: 100]')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Take N rounds from each initiator [default: 100]')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Measure for this long on the node''s clock, such as 10s or 5min')
            [CompletionResult]::new('--mode', '--mode', [CompletionResultType]::ParameterName, 'How to range')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between an initiator''s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'The log''s columns in order, in place of its header or its JSON keys; - skips one')
            [CompletionResult]::new('--unit', '--unit', [CompletionResultType]::ParameterName, 'The unit of a log''s distances, where its header gives none: m, cm, mm, ft or in')
            [CompletionResult]::new('--anchor-unit', '--anchor-unit', [CompletionResultType]::ParameterName, 'The unit of an anchor list''s lengths, where its header gives none [default: m]')
            [CompletionResult]::new('--status-ok', '--status-ok', [CompletionResultType]::ParameterName, 'The values of a log''s status column that mean success [default: ok, 0, true and the like]')
            [CompletionResult]::new('--decimal', '--decimal', [CompletionResultType]::ParameterName, 'The decimal mark, where 1,234 is ambiguous: point or comma')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'The encoding of text that is not Unicode [default: windows-1252]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--store', '--store', [CompletionResultType]::ParameterName, 'Correct the attached board''s stored offset by the mean of those that it found')
            [CompletionResult]::new('--store-anyway', '--store-anyway', [CompletionResultType]::ParameterName, 'Like --store, even if the offset is larger than boards need or the distance drifted')
            [CompletionResult]::new('--keep-awake', '--keep-awake', [CompletionResultType]::ParameterName, 'Keep tags listening between slow rounds, instead of asleep')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Stop at a bad row instead of skipping it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;survey' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The anchors, in order [default: those in reach by address, or a log''s nodes as they first appear]')
            [CompletionResult]::new('--anchors', '--anchors', [CompletionResultType]::ParameterName, 'Take the anchors'' order, heights and offsets from a site file or an anchor list')
            [CompletionResult]::new('--heights', '--heights', [CompletionResultType]::ParameterName, 'The height in metres of each anchor of --to [default: all level]')
            [CompletionResult]::new('--noise', '--noise', [CompletionResultType]::ParameterName, 'The radio''s usual range noise in metres, which sets how large an error gives a warning')
            [CompletionResult]::new('--residuals', '--residuals', [CompletionResultType]::ParameterName, 'Also write every pair''s residual there, as CSV')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Take N rounds from each initiator [default: 100]')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Take N rounds from each initiator [default: 100]')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Measure for this long on the node''s clock, such as 10s or 5min')
            [CompletionResult]::new('--mode', '--mode', [CompletionResultType]::ParameterName, 'How to range')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between an initiator''s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'The log''s columns in order, in place of its header or its JSON keys; - skips one')
            [CompletionResult]::new('--unit', '--unit', [CompletionResultType]::ParameterName, 'The unit of a log''s distances, where its header gives none: m, cm, mm, ft or in')
            [CompletionResult]::new('--anchor-unit', '--anchor-unit', [CompletionResultType]::ParameterName, 'The unit of an anchor list''s lengths, where its header gives none [default: m]')
            [CompletionResult]::new('--status-ok', '--status-ok', [CompletionResultType]::ParameterName, 'The values of a log''s status column that mean success [default: ok, 0, true and the like]')
            [CompletionResult]::new('--decimal', '--decimal', [CompletionResultType]::ParameterName, 'The decimal mark, where 1,234 is ambiguous: point or comma')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'The encoding of text that is not Unicode [default: windows-1252]')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--keep-awake', '--keep-awake', [CompletionResultType]::ParameterName, 'Keep tags listening between slow rounds, instead of asleep')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Stop at a bad row instead of skipping it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;serve' {
            [CompletionResult]::new('--listen', '--listen', [CompletionResultType]::ParameterName, 'Where to listen: a TCP port, an IP address, or both; port 0 takes any free one')
            [CompletionResult]::new('--web', '--web', [CompletionResultType]::ParameterName, 'Serve a live map to browsers, on a TCP port, an IP address or both; port 0 takes any free one [default: 127.0.0.1:8080]')
            [CompletionResult]::new('--log', '--log', [CompletionResultType]::ParameterName, 'Record the raw ranges, for `nanoloc locate` to replay')
            [CompletionResult]::new('--anchors', '--anchors', [CompletionResultType]::ParameterName, 'Where the anchors stand: a site file, or an anchor list (anchor,x,y,z) [default: the site of --sim]')
            [CompletionResult]::new('--height', '--height', [CompletionResultType]::ParameterName, 'The tags'' known height in metres; positions are then in 2D')
            [CompletionResult]::new('--noise', '--noise', [CompletionResultType]::ParameterName, 'The radio''s usual range noise in metres')
            [CompletionResult]::new('--method', '--method', [CompletionResultType]::ParameterName, 'How positions are found')
            [CompletionResult]::new('--per-round', '--per-round', [CompletionResultType]::ParameterName, 'Live, how many anchors a tag ranges to in a round: those that shrink its error most')
            [CompletionResult]::new('--mode', '--mode', [CompletionResultType]::ParameterName, 'How to range')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between an initiator''s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'The log''s columns in order, in place of its header or its JSON keys; - skips one')
            [CompletionResult]::new('--unit', '--unit', [CompletionResultType]::ParameterName, 'The unit of a log''s distances, where its header gives none: m, cm, mm, ft or in')
            [CompletionResult]::new('--anchor-unit', '--anchor-unit', [CompletionResultType]::ParameterName, 'The unit of an anchor list''s lengths, where its header gives none [default: m]')
            [CompletionResult]::new('--status-ok', '--status-ok', [CompletionResultType]::ParameterName, 'The values of a log''s status column that mean success [default: ok, 0, true and the like]')
            [CompletionResult]::new('--decimal', '--decimal', [CompletionResultType]::ParameterName, 'The decimal mark, where 1,234 is ambiguous: point or comma')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'The encoding of text that is not Unicode [default: windows-1252]')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'The tags to locate [default: all that are alive]')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a log that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace a log that exists')
            [CompletionResult]::new('--keep-awake', '--keep-awake', [CompletionResultType]::ParameterName, 'Keep tags listening between slow rounds, instead of asleep')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Stop at a bad row instead of skipping it')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;talk' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The other node [default: everyone]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give a stream up when its other end has been silent for this long')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-l', '-l', [CompletionResultType]::ParameterName, 'Only receive, until a stream has ended')
            [CompletionResult]::new('--listen', '--listen', [CompletionResultType]::ParameterName, 'Only receive, until a stream has ended')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;sniff' {
            [CompletionResult]::new('--pcap', '--pcap', [CompletionResultType]::ParameterName, 'Save the frames as pcapng; `-` is standard output')
            [CompletionResult]::new('--read', '--read', [CompletionResultType]::ParameterName, 'Show a capture instead of the air; `-` is standard input')
            [CompletionResult]::new('--snap', '--snap', [CompletionResultType]::ParameterName, 'Keep only the first N bytes of each payload, so that more frames fit on the serial line')
            [CompletionResult]::new('--address', '--address', [CompletionResultType]::ParameterName, 'Only frames from or to these nodes')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'Only frames from these nodes')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'Only frames to these nodes')
            [CompletionResult]::new('--type', '--type', [CompletionResultType]::ParameterName, 'Only frames of these types')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('-x', '-x', [CompletionResultType]::ParameterName, 'Follow each frame with a hex dump of its payload')
            [CompletionResult]::new('--hex', '--hex', [CompletionResultType]::ParameterName, 'Follow each frame with a hex dump of its payload')
            [CompletionResult]::new('--hexdump', '--hexdump', [CompletionResultType]::ParameterName, 'Follow each frame with a hex dump of its payload')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Give no notes or warnings, and with --pcap show no frames')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Give no notes or warnings, and with --pcap show no frames')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;throughput' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The receiver [default with --sim: the site''s second node]')
            [CompletionResult]::new('-s', '-s', [CompletionResultType]::ParameterName, 'Bytes in each payload, 1 to 128')
            [CompletionResult]::new('--size', '--size', [CompletionResultType]::ParameterName, 'Bytes in each payload, 1 to 128')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Send N payloads [default: 1000, or 250 at each step of a sweep]')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Send N payloads [default: 1000, or 250 at each step of a sweep]')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Send for this long on the node''s clock, at most 30 minutes')
            [CompletionResult]::new('--sweep', '--sweep', [CompletionResultType]::ParameterName, 'Test at each step of a setting')
            [CompletionResult]::new('--plot', '--plot', [CompletionResultType]::ParameterName, 'Draw the results as SVG')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--no-ack', '--no-ack', [CompletionResultType]::ParameterName, 'Send each payload once, without waiting for an acknowledgement')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;ping' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The same, as the other commands take it')
            [CompletionResult]::new('-i', '-i', [CompletionResultType]::ParameterName, 'Time between pings; 0 is full speed')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Time between pings; 0 is full speed')
            [CompletionResult]::new('-s', '-s', [CompletionResultType]::ParameterName, 'Bytes of data in each ping, up to 125')
            [CompletionResult]::new('--size', '--size', [CompletionResultType]::ParameterName, 'Bytes of data in each ping, up to 125')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'How long to wait for each answer')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('-c', '-c', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;light' {
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The other node [default with --sim: the site''s second node]')
            [CompletionResult]::new('--set', '--set', [CompletionResultType]::ParameterName, 'Light these LEDs, and put the others out')
            [CompletionResult]::new('--on', '--on', [CompletionResultType]::ParameterName, 'Light these LEDs [default: all]')
            [CompletionResult]::new('--off', '--off', [CompletionResultType]::ParameterName, 'Put these LEDs out [default: all]')
            [CompletionResult]::new('--toggle', '--toggle', [CompletionResultType]::ParameterName, 'Toggle these LEDs [default: all]')
            [CompletionResult]::new('--interval', '--interval', [CompletionResultType]::ParameterName, 'Do it again at this interval [default: once; with --count or --duration, 1s]')
            [CompletionResult]::new('-p', '-p', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--port', '--port', [CompletionResultType]::ParameterName, 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]')
            [CompletionResult]::new('--sim', '--sim', [CompletionResultType]::ParameterName, 'Use simulated boards: the kit''s five, or those of a site file')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'The simulation''s random seed; the same seed gives the same output [default: 1]')
            [CompletionResult]::new('--baud', '--baud', [CompletionResultType]::ParameterName, 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails')
            [CompletionResult]::new('--channel', '--channel', [CompletionResultType]::ParameterName, 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide')
            [CompletionResult]::new('--frequency', '--frequency', [CompletionResultType]::ParameterName, 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi''s')
            [CompletionResult]::new('--power', '--power', [CompletionResultType]::ParameterName, 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)')
            [CompletionResult]::new('--fec', '--fec', [CompletionResultType]::ParameterName, 'Forward error correction; `--fec off` turns it off')
            [CompletionResult]::new('--retries', '--retries', [CompletionResultType]::ParameterName, 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements')
            [CompletionResult]::new('--timing', '--timing', [CompletionResultType]::ParameterName, '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--count', '--count', [CompletionResultType]::ParameterName, 'Stop after N rounds, frames or pings')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Stop after this long on the node''s clock, such as 10s, 5min or 1h30m')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write to FILE instead of standard output')
            [CompletionResult]::new('--no-reconnect', '--no-reconnect', [CompletionResultType]::ParameterName, 'Fail if the board is unplugged or reset, instead of waiting for it')
            [CompletionResult]::new('--csv', '--csv', [CompletionResultType]::ParameterName, 'Write CSV (the default into a pipe or a file)')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Write JSON Lines (the default into a .json or .jsonl file)')
            [CompletionResult]::new('--append', '--append', [CompletionResultType]::ParameterName, 'Add to a file that exists')
            [CompletionResult]::new('--force', '--force', [CompletionResultType]::ParameterName, 'Replace every output file that exists')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;sim' {
            [CompletionResult]::new('--dir', '--dir', [CompletionResultType]::ParameterName, 'Where to put the links to the serial ports')
            [CompletionResult]::new('--seed', '--seed', [CompletionResultType]::ParameterName, 'Seed for noise, loss and crystal errors')
            [CompletionResult]::new('--stk500', '--stk500', [CompletionResultType]::ParameterName, 'The kind of programmer behind DIR/stk500')
            [CompletionResult]::new('--stk500-voltage', '--stk500-voltage', [CompletionResultType]::ParameterName, 'The voltage that the programmer is set to at first [default: 3.0]')
            [CompletionResult]::new('--stk500-quirks', '--stk500-quirks', [CompletionResultType]::ParameterName, 'Make the programmer depart from an STK500, as clones, Arduinos and bootloaders do')
            [CompletionResult]::new('--print-site', '--print-site', [CompletionResultType]::ParameterName, 'Print the default site file, and simulate nothing')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;wireshark' {
            [CompletionResult]::new('--plugin-dir', '--plugin-dir', [CompletionResultType]::ParameterName, 'The folder for the dissector [default: Wireshark''s "Personal Lua Plugins"]')
            [CompletionResult]::new('--extcap-dir', '--extcap-dir', [CompletionResultType]::ParameterName, 'The folder for the capture program [default: Wireshark''s "Personal Extcap path"]')
            [CompletionResult]::new('--remove', '--remove', [CompletionResultType]::ParameterName, 'Remove both instead')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            break
        }
        'nanoloc;completions' {
            [CompletionResult]::new('--dir', '--dir', [CompletionResultType]::ParameterName, 'Write into this folder instead; with no shell named, for bash, zsh, fish and PowerShell')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'nanoloc;man' {
            [CompletionResult]::new('--dir', '--dir', [CompletionResultType]::ParameterName, 'Write every page into this folder instead')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help')
            break
        }
        'nanoloc;help' {
            [CompletionResult]::new('flash', 'flash', [CompletionResultType]::ParameterValue, 'Write the node firmware, or any hex file, to a board')
            [CompletionResult]::new('fuses', 'fuses', [CompletionResultType]::ParameterValue, 'Show or set a chip''s fuses, through a programmer')
            [CompletionResult]::new('config', 'config', [CompletionResultType]::ParameterValue, 'Show or change a node''s stored settings')
            [CompletionResult]::new('doctor', 'doctor', [CompletionResultType]::ParameterValue, 'Check a board, from its port to the air')
            [CompletionResult]::new('ports', 'ports', [CompletionResultType]::ParameterValue, 'List the serial ports')
            [CompletionResult]::new('scan', 'scan', [CompletionResultType]::ParameterValue, 'List the nodes in reach, or show how busy each channel is')
            [CompletionResult]::new('range', 'range', [CompletionResultType]::ParameterValue, 'Measure distances between nodes')
            [CompletionResult]::new('locate', 'locate', [CompletionResultType]::ParameterValue, 'Turn ranges into positions: live, from a log, or from a pipe')
            [CompletionResult]::new('calibrate', 'calibrate', [CompletionResultType]::ParameterValue, 'Find range offsets from known distances')
            [CompletionResult]::new('survey', 'survey', [CompletionResultType]::ParameterValue, 'Find where the anchors stand, from the ranges between them')
            [CompletionResult]::new('serve', 'serve', [CompletionResultType]::ParameterValue, 'Locate tags, and send their positions to TCP clients')
            [CompletionResult]::new('talk', 'talk', [CompletionResultType]::ParameterValue, 'Chat, or send a stream of bytes to another PC')
            [CompletionResult]::new('sniff', 'sniff', [CompletionResultType]::ParameterValue, 'Show every frame on the air')
            [CompletionResult]::new('throughput', 'throughput', [CompletionResultType]::ParameterValue, 'Measure goodput and packet error rate to another node')
            [CompletionResult]::new('ping', 'ping', [CompletionResultType]::ParameterValue, 'Measure round-trip times and loss to another node')
            [CompletionResult]::new('light', 'light', [CompletionResultType]::ParameterValue, 'Switch another node''s LEDs, and read its keys and its light sensor')
            [CompletionResult]::new('sim', 'sim', [CompletionResultType]::ParameterValue, 'Run simulated boards in real time, behind pseudo-terminals')
            [CompletionResult]::new('wireshark', 'wireshark', [CompletionResultType]::ParameterValue, 'Install the Wireshark dissector and capture interfaces')
            [CompletionResult]::new('completions', 'completions', [CompletionResultType]::ParameterValue, 'Print a script that completes commands and flags in your shell')
            [CompletionResult]::new('man', 'man', [CompletionResultType]::ParameterValue, 'Print a manual page, or write all of them to a folder')
            [CompletionResult]::new('help', 'help', [CompletionResultType]::ParameterValue, 'Print this message or the help of the given subcommand(s)')
            break
        }
        'nanoloc;help;flash' {
            break
        }
        'nanoloc;help;fuses' {
            break
        }
        'nanoloc;help;config' {
            break
        }
        'nanoloc;help;doctor' {
            break
        }
        'nanoloc;help;ports' {
            break
        }
        'nanoloc;help;scan' {
            break
        }
        'nanoloc;help;range' {
            break
        }
        'nanoloc;help;locate' {
            break
        }
        'nanoloc;help;calibrate' {
            break
        }
        'nanoloc;help;survey' {
            break
        }
        'nanoloc;help;serve' {
            break
        }
        'nanoloc;help;talk' {
            break
        }
        'nanoloc;help;sniff' {
            break
        }
        'nanoloc;help;throughput' {
            break
        }
        'nanoloc;help;ping' {
            break
        }
        'nanoloc;help;light' {
            break
        }
        'nanoloc;help;sim' {
            break
        }
        'nanoloc;help;wireshark' {
            break
        }
        'nanoloc;help;completions' {
            break
        }
        'nanoloc;help;man' {
            break
        }
        'nanoloc;help;help' {
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
