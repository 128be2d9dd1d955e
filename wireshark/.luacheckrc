-- What Wireshark gives a dissector.
read_globals = {
    "DissectorTable", "ENC_UTF_8", "Proto", "ProtoExpert", "ProtoField", "UInt64", "base", "expert", "wtap",
    "wtap_encaps",
}
