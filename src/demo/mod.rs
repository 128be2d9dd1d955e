//! The host halves of talk, sniff, throughput, ping and light.
