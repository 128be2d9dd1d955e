//! Intel HEX images, STK500 programmers, fuses and backups for the ATmega128.
