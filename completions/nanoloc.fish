# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_nanoloc_global_optspecs
    string join \n h/help V/version
end

function __fish_nanoloc_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_nanoloc_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_nanoloc_using_subcommand
    set -l cmd (__fish_nanoloc_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c nanoloc -n "__fish_nanoloc_needs_command" -s h -l help -d 'Print help'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -s V -l version -d 'Print version'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "flash" -d 'Write the node firmware, or any hex file, to a board'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "fuses" -d 'Show or set a chip\'s fuses, through a programmer'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "config" -d 'Show or change a node\'s stored settings'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "doctor" -d 'Check a board, from its port to the air'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "ports" -d 'List the serial ports'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "scan" -d 'List the nodes in reach, or show how busy each channel is'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "range" -d 'Measure distances between nodes'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "locate" -d 'Turn ranges into positions: live, from a log, or from a pipe'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "calibrate" -d 'Find range offsets from known distances'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "survey" -d 'Find where the anchors stand, from the ranges between them'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "serve" -d 'Locate tags, and send their positions to TCP clients'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "talk" -d 'Chat, or send a stream of bytes to another PC'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "sniff" -d 'Show every frame on the air'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "throughput" -d 'Measure goodput and packet error rate to another node'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "ping" -d 'Measure round-trip times and loss to another node'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "light" -d 'Switch another node\'s LEDs, and read its keys and its light sensor'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "sim" -d 'Run simulated boards in real time, behind pseudo-terminals'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "wireshark" -d 'Install the Wireshark dissector and capture interfaces'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "completions" -d 'Print a script that completes commands and flags in your shell'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "man" -d 'Print a manual page, or write all of them to a folder'
complete -c nanoloc -n "__fish_nanoloc_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l role -d 'The node\'s role: base, anchor, tag, pinger, switch or lamp [default: the one it has, or base]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l address -d 'The node\'s address [default: the one it has, or a random one]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l backup-dir -d 'Where backups go [default: nanoloc/backups in your data directory]' -r -f -a "(__fish_complete_directories)"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l restore -d 'Write a backup\'s flash and EEPROM back' -r -f -a "(__fish_complete_directories)"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l read -d 'Save the flash as Intel HEX instead of writing; `-` is standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -s c -l programmer -d 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l baud -d 'The programmer\'s baud rate [default: 115200, or 19200 for Arduino-as-ISP]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l isp-clock -d 'The fastest ISP clock to use, such as 16kHz; it must be below a quarter of the chip\'s clock [default: the fastest that the chip follows]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l set-voltage -d 'Set the programmer\'s supply, to 3.0 V at most; do this with the board unplugged' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l no-backup -d 'Erase without saving what the chip holds'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l force -d 'Let --read replace a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -l ignore-voltage -d 'Go ahead whatever voltage the programmer reports: for a self-powered board, or a programmer that reports none'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand flash" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l low -d 'Write the low fuse: the clock and the brown-out detector' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l high -d 'Write the high fuse: JTAG, ISP and the boot section' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l extended -d 'Write the extended fuse: ATmega103 mode and the watchdog' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -s c -l programmer -d 'auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l baud -d 'The programmer\'s baud rate [default: 115200, or 19200 for Arduino-as-ISP]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l isp-clock -d 'The fastest ISP clock to use, such as 16kHz; it must be below a quarter of the chip\'s clock [default: the fastest that the chip follows]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l set-voltage -d 'Set the programmer\'s supply, to 3.0 V at most; do this with the board unplugged' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l ignore-voltage -d 'Go ahead whatever voltage the programmer reports: for a self-powered board, or a programmer that reports none'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -l force -d 'Write values that could lock you out; with -o, replace the file'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand fuses" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l address -d 'Its address: a number, or six bytes such as F2:00:00:00:00:00' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l role -d 'What it does by itself: base, anchor, tag, pinger, switch or lamp' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l peer -d 'Whom a pinger or a switch talks to, or `all`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l offset -d 'Metres added to each distance that it measures as initiator, without FEC' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l offset-fec -d 'The same, with FEC' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l sensor-pins -d 'The light sensor\'s two PORTA bits, which `doctor --find-sensor` finds, or `none`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l dark-lux -d 'Below this many lux a switch counts it as dark' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l carrier-sense -d 'Wait for other chirps to end, and then for a random time, before sending' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l sync-word -d 'The network\'s name on the air: 16 hex digits, or `stock` for the vendor\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l defaults -d 'Start from the usual settings, keeping only the address and the role, and print how to undo that'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand config" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l to -d 'With this second board, try each bet that the fast timing makes, and range in both timings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l find-sensor -d 'Search PORTA for the light sensor, and store its pins'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l store -d 'Store the fast timing if every bet holds, and the safe one if the fast one fails'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand doctor" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ports" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l energy -d 'Listen on each frequency channel: `busy` is a share of the samples, and a lower gain is louder'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand scan" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l to -d 'The responders, or the anchor of log lines that name none [default: all in reach]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l from -d 'The initiators, or the tag of log lines that name none [default: the attached node]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l read -d 'Convert a log, ours or from the vendor\'s demo, a swarm bee or a DWM1001; - is standard input' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l plot -d 'At the end, draw each pair\'s distances over time and as a histogram' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l mode -d 'How to range' -r -f -a "3w-a\t'Three frames; the only mode that works with a peer on the vendor\'s firmware'
3w-b\t'Three frames and a report; the peer works the distance out'
2w-pp\t'Two frames: the fastest, and each distance is one exchange old'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l interval -d 'Time between an initiator\'s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -s n -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l columns -d 'The log\'s columns in order, in place of its header or its JSON keys; - skips one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l unit -d 'The unit of a log\'s distances, where its header gives none: m, cm, mm, ft or in' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l anchor-unit -d 'The unit of an anchor list\'s lengths, where its header gives none [default: m]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l status-ok -d 'The values of a log\'s status column that mean success [default: ok, 0, true and the like]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l decimal -d 'The decimal mark, where 1,234 is ambiguous: point or comma' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l encoding -d 'The encoding of text that is not Unicode [default: windows-1252]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l keep-awake -d 'Keep tags listening between slow rounds, instead of asleep'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l strict -d 'Stop at a bad row instead of skipping it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand range" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l residuals -d 'Write each range with its residual, and whether it was judged NLOS' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l truth -d 'Report the error against true positions (time_s,tag,x,y,z)' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l plot -d 'At the end, draw the anchors and the tags\' paths' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l html -d 'At the end, write a replay of the run: one page, which any browser opens' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l log -d 'Record the raw ranges of a live run; replaying them gives the same positions' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l web -d 'Serve a live map to browsers, on a TCP port, an IP address or both; port 0 takes any free one [default: 127.0.0.1:8080]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l anchors -d 'Where the anchors stand: a site file, or an anchor list (anchor,x,y,z) [default: the site of --sim]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l height -d 'The tags\' known height in metres; positions are then in 2D' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l noise -d 'The radio\'s usual range noise in metres' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l method -d 'How positions are found' -r -f -a "tracker\t'Follow each tag, and learn the site\'s errors'
least-squares\t'Solve each round alone, with no learning and no prior'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l per-round -d 'Live, how many anchors a tag ranges to in a round: those that shrink its error most' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l from -d 'The tags to locate live, or the tag of log lines that name none [default: all that are alive]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l mode -d 'How to range' -r -f -a "3w-a\t'Three frames; the only mode that works with a peer on the vendor\'s firmware'
3w-b\t'Three frames and a report; the peer works the distance out'
2w-pp\t'Two frames: the fastest, and each distance is one exchange old'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l interval -d 'Time between an initiator\'s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -s n -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l columns -d 'The log\'s columns in order, in place of its header or its JSON keys; - skips one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l unit -d 'The unit of a log\'s distances, where its header gives none: m, cm, mm, ft or in' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l anchor-unit -d 'The unit of an anchor list\'s lengths, where its header gives none [default: m]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l status-ok -d 'The values of a log\'s status column that mean success [default: ok, 0, true and the like]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l decimal -d 'The decimal mark, where 1,234 is ambiguous: point or comma' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l encoding -d 'The encoding of text that is not Unicode [default: windows-1252]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l smooth -d 'Use later ranges too for every fix: more accurate, but rows appear late, in large batches'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l detail -d 'Add the velocity, the horizontal covariance and the dilution of precision: vx,vy,vz,var_x,var_y,cov_xy,hdop'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l nmea -d 'Write one tag\'s fixes as NMEA sentences (GGA, RMC and GST) instead of rows; --from chooses the tag'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l keep-awake -d 'Keep tags listening between slow rounds, instead of asleep'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l strict -d 'Stop at a bad row instead of skipping it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand locate" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l distance -d 'The true distance in metres: one for all peers, one for each node of --to, or A/B=M for each pair' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l anchors -d 'Take the true distances from the places in a site file or an anchor list' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l to -d 'The responders [default: the only other node, or all that --distance or --anchors names]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l from -d 'The initiators [default: the attached node, any in a log, or all that --distance or --anchors names]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -s n -l count -d 'Take N rounds from each initiator [default: 100]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l duration -d 'Measure for this long on the node\'s clock, such as 10s or 5min' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l mode -d 'How to range' -r -f -a "3w-a\t'Three frames; the only mode that works with a peer on the vendor\'s firmware'
3w-b\t'Three frames and a report; the peer works the distance out'
2w-pp\t'Two frames: the fastest, and each distance is one exchange old'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l interval -d 'Time between an initiator\'s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l columns -d 'The log\'s columns in order, in place of its header or its JSON keys; - skips one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l unit -d 'The unit of a log\'s distances, where its header gives none: m, cm, mm, ft or in' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l anchor-unit -d 'The unit of an anchor list\'s lengths, where its header gives none [default: m]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l status-ok -d 'The values of a log\'s status column that mean success [default: ok, 0, true and the like]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l decimal -d 'The decimal mark, where 1,234 is ambiguous: point or comma' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l encoding -d 'The encoding of text that is not Unicode [default: windows-1252]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l store -d 'Correct the attached board\'s stored offset by the mean of those that it found'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l store-anyway -d 'Like --store, even if the offset is larger than boards need or the distance drifted'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l keep-awake -d 'Keep tags listening between slow rounds, instead of asleep'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l strict -d 'Stop at a bad row instead of skipping it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand calibrate" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l to -d 'The anchors, in order [default: those in reach by address, or a log\'s nodes as they first appear]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l anchors -d 'Take the anchors\' order, heights and offsets from a site file or an anchor list' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l heights -d 'The height in metres of each anchor of --to [default: all level]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l noise -d 'The radio\'s usual range noise in metres, which sets how large an error gives a warning' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l residuals -d 'Also write every pair\'s residual there, as CSV' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -s n -l count -d 'Take N rounds from each initiator [default: 100]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l duration -d 'Measure for this long on the node\'s clock, such as 10s or 5min' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l mode -d 'How to range' -r -f -a "3w-a\t'Three frames; the only mode that works with a peer on the vendor\'s firmware'
3w-b\t'Three frames and a report; the peer works the distance out'
2w-pp\t'Two frames: the fastest, and each distance is one exchange old'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l interval -d 'Time between an initiator\'s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l columns -d 'The log\'s columns in order, in place of its header or its JSON keys; - skips one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l unit -d 'The unit of a log\'s distances, where its header gives none: m, cm, mm, ft or in' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l anchor-unit -d 'The unit of an anchor list\'s lengths, where its header gives none [default: m]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l status-ok -d 'The values of a log\'s status column that mean success [default: ok, 0, true and the like]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l decimal -d 'The decimal mark, where 1,234 is ambiguous: point or comma' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l encoding -d 'The encoding of text that is not Unicode [default: windows-1252]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l keep-awake -d 'Keep tags listening between slow rounds, instead of asleep'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l strict -d 'Stop at a bad row instead of skipping it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand survey" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l listen -d 'Where to listen: a TCP port, an IP address, or both; port 0 takes any free one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l web -d 'Serve a live map to browsers, on a TCP port, an IP address or both; port 0 takes any free one [default: 127.0.0.1:8080]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l log -d 'Record the raw ranges, for `nanoloc locate` to replay' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l anchors -d 'Where the anchors stand: a site file, or an anchor list (anchor,x,y,z) [default: the site of --sim]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l height -d 'The tags\' known height in metres; positions are then in 2D' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l noise -d 'The radio\'s usual range noise in metres' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l method -d 'How positions are found' -r -f -a "tracker\t'Follow each tag, and learn the site\'s errors'
least-squares\t'Solve each round alone, with no learning and no prior'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l per-round -d 'Live, how many anchors a tag ranges to in a round: those that shrink its error most' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l mode -d 'How to range' -r -f -a "3w-a\t'Three frames; the only mode that works with a peer on the vendor\'s firmware'
3w-b\t'Three frames and a report; the peer works the distance out'
2w-pp\t'Two frames: the fastest, and each distance is one exchange old'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l interval -d 'Time between an initiator\'s rounds, or between log lines that carry none; 0 is full speed [default: 100ms]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -s n -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l columns -d 'The log\'s columns in order, in place of its header or its JSON keys; - skips one' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l unit -d 'The unit of a log\'s distances, where its header gives none: m, cm, mm, ft or in' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l anchor-unit -d 'The unit of an anchor list\'s lengths, where its header gives none [default: m]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l status-ok -d 'The values of a log\'s status column that mean success [default: ok, 0, true and the like]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l decimal -d 'The decimal mark, where 1,234 is ambiguous: point or comma' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l encoding -d 'The encoding of text that is not Unicode [default: windows-1252]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l from -d 'The tags to locate [default: all that are alive]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l append -d 'Add to a log that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l force -d 'Replace a log that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l keep-awake -d 'Keep tags listening between slow rounds, instead of asleep'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -l strict -d 'Stop at a bad row instead of skipping it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand serve" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l to -d 'The other node [default: everyone]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l timeout -d 'Give a stream up when its other end has been silent for this long' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l duration -d 'Stop after this long on the node\'s clock' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -s l -l listen -d 'Only receive, until a stream has ended'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand talk" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l pcap -d 'Save the frames as pcapng; `-` is standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l read -d 'Show a capture instead of the air; `-` is standard input' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l snap -d 'Keep only the first N bytes of each payload, so that more frames fit on the serial line' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l address -d 'Only frames from or to these nodes' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l from -d 'Only frames from these nodes' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l to -d 'Only frames to these nodes' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l type -d 'Only frames of these types' -r -f -a "data\t'Plain data for one node'
broadcast\t'Plain data for everyone; as a filter, every frame for everyone'
beacon\t'A time beacon'
ranging\t'A step of a ranging exchange'
discovery\t'Finding the nodes in reach'
round\t'Asking a node to range, and its report'
tuning\t'Leasing a node, to change its radio settings for a while'
ping\t'A ping or its answer'
light\t'LEDs, keys and the light sensor'
throughput\t'A throughput test'
chat\t'A line of chat, or its receipt'
stream\t'A piece of a byte stream, or its receipt'
unknown\t'Anything else'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s n -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s x -l hex -l hexdump -d 'Follow each frame with a hex dump of its payload'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s q -l quiet -d 'Give no notes or warnings, and with --pcap show no frames'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sniff" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l to -d 'The receiver [default with --sim: the site\'s second node]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -s s -l size -d 'Bytes in each payload, 1 to 128' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -s n -l count -d 'Send N payloads [default: 1000, or 250 at each step of a sweep]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l duration -d 'Send for this long on the node\'s clock, at most 30 minutes' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l sweep -d 'Test at each step of a setting' -r -f -a "power\t'The 19 usable power codes, strongest first'
channel\t'The four logical channels'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l plot -d 'Draw the results as SVG' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l no-ack -d 'Send each payload once, without waiting for an acknowledgement'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand throughput" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l to -d 'The same, as the other commands take it' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s i -l interval -d 'Time between pings; 0 is full speed' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s s -l size -d 'Bytes of data in each ping, up to 125' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l timeout -d 'How long to wait for each answer' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s n -s c -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand ping" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l to -d 'The other node [default with --sim: the site\'s second node]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l set -d 'Light these LEDs, and put the others out' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l on -d 'Light these LEDs [default: all]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l off -d 'Put these LEDs out [default: all]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l toggle -d 'Toggle these LEDs [default: all]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l interval -d 'Do it again at this interval [default: once; with --count or --duration, 1s]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -s p -l port -d 'The serial port [default: $NANOLOC_PORT, or else the one USB serial port]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l sim -d 'Use simulated boards: the kit\'s five, or those of a site file' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l seed -d 'The simulation\'s random seed; the same seed gives the same output [default: 1]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l baud -d 'Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l channel -d 'Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l frequency -d 'Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi\'s' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l power -d 'Transmit power, -33 to 0 dBm (estimated; the nearest usable code)' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l fec -d 'Forward error correction; `--fec off` turns it off' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l retries -d 'Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l timing -d '`safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -s n -l count -d 'Stop after N rounds, frames or pings' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l duration -d 'Stop after this long on the node\'s clock, such as 10s, 5min or 1h30m' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l no-reconnect -d 'Fail if the board is unplugged or reset, instead of waiting for it'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l csv -d 'Write CSV (the default into a pipe or a file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l json -d 'Write JSON Lines (the default into a .json or .jsonl file)'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l append -d 'Add to a file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -l force -d 'Replace every output file that exists'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand light" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l dir -d 'Where to put the links to the serial ports' -r -f -a "(__fish_complete_directories)"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l seed -d 'Seed for noise, loss and crystal errors' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l stk500 -d 'The kind of programmer behind DIR/stk500' -r -f -a "both\t'An STK500 that answers either protocol version'
v2\t'An STK500 with firmware 2.x'
v1\t'An STK500 with firmware 1.x'
arduino\t'An Arduino used as a programmer'"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l stk500-voltage -d 'The voltage that the programmer is set to at first [default: 3.0]' -r
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l stk500-quirks -d 'Make the programmer depart from an STK500, as clones, Arduinos and bootloaders do' -r -f -a "no-voltage-reading\t''
no-regulator\t''
reads-high\t''
late-clock\t''
fixed-clock\t''
slow-chip\t''
restarts\t''
bootloader\t''
silent\t''
garbled\t''
echo\t''"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -l print-site -d 'Print the default site file, and simulate nothing'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand sim" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand wireshark" -l plugin-dir -d 'The folder for the dissector [default: Wireshark\'s "Personal Lua Plugins"]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand wireshark" -l extcap-dir -d 'The folder for the capture program [default: Wireshark\'s "Personal Extcap path"]' -r -F
complete -c nanoloc -n "__fish_nanoloc_using_subcommand wireshark" -l remove -d 'Remove both instead'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand wireshark" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand completions" -l dir -d 'Write into this folder instead; with no shell named, for bash, zsh, fish and PowerShell' -r -f -a "(__fish_complete_directories)"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand completions" -s h -l help -d 'Print help'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand man" -l dir -d 'Write every page into this folder instead' -r -f -a "(__fish_complete_directories)"
complete -c nanoloc -n "__fish_nanoloc_using_subcommand man" -s h -l help -d 'Print help'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "flash" -d 'Write the node firmware, or any hex file, to a board'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "fuses" -d 'Show or set a chip\'s fuses, through a programmer'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "config" -d 'Show or change a node\'s stored settings'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "doctor" -d 'Check a board, from its port to the air'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "ports" -d 'List the serial ports'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "scan" -d 'List the nodes in reach, or show how busy each channel is'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "range" -d 'Measure distances between nodes'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "locate" -d 'Turn ranges into positions: live, from a log, or from a pipe'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "calibrate" -d 'Find range offsets from known distances'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "survey" -d 'Find where the anchors stand, from the ranges between them'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "serve" -d 'Locate tags, and send their positions to TCP clients'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "talk" -d 'Chat, or send a stream of bytes to another PC'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "sniff" -d 'Show every frame on the air'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "throughput" -d 'Measure goodput and packet error rate to another node'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "ping" -d 'Measure round-trip times and loss to another node'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "light" -d 'Switch another node\'s LEDs, and read its keys and its light sensor'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "sim" -d 'Run simulated boards in real time, behind pseudo-terminals'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "wireshark" -d 'Install the Wireshark dissector and capture interfaces'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "completions" -d 'Print a script that completes commands and flags in your shell'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "man" -d 'Print a manual page, or write all of them to a folder'
complete -c nanoloc -n "__fish_nanoloc_using_subcommand help; and not __fish_seen_subcommand_from flash fuses config doctor ports scan range locate calibrate survey serve talk sniff throughput ping light sim wireshark completions man help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
