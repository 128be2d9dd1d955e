//! The driver against the recordings of the vendor's firmware.

use super::Rig;
use crate::reference::differences_from_stock;

#[test]
#[ignore = "needs the reference data"]
fn start_up_leaves_every_register_as_the_vendors_firmware_does_but_for_the_timer_interrupt() {
    assert_eq!(Rig::pair().chip(0, differences_from_stock), [(0x0F, 0x03)]);
}
