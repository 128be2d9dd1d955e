//! The node firmware on simulated boards, radios and air.
