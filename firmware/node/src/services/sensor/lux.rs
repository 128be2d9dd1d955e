//! From the TSL2561T's two counts to lux, for 402 ms at a gain of 1. It uses no other module.

use nanoloc_protocol::air::Light;

/// `visible` is channel 0, which also sees infrared.
pub fn light(visible: u16, infrared: u16) -> Light {
    if visible == u16::MAX || infrared == u16::MAX {
        return Light::Saturated;
    }
    let (visible, infrared) = (u32::from(visible), u32::from(infrared));
    let ratio = (infrared * 1024).checked_div(visible).unwrap_or(0).div_ceil(2);
    let (visible_weight, infrared_weight) = match ratio {
        0..=64 => (498, 446),
        65..=128 => (532, 721),
        129..=192 => (575, 891),
        193..=256 => (624, 1022),
        257..=312 => (367, 508),
        313..=410 => (210, 251),
        411..=666 => (24, 18),
        _ => (0, 0),
    };
    // The weights are in 16384ths for a gain of 16, so in 1024ths for ours.
    let sum = (visible * visible_weight).saturating_sub(infrared * infrared_weight);
    Light::Measured { lux: ((sum + 512) >> 10) as u16 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_give_the_lux_of_the_integer_formula() {
        for (infrared, lux) in [(200, 379), (550, 86), (700, 33), (1400, 0)] {
            assert_eq!(light(1000, infrared), Light::Measured { lux });
        }
        assert_eq!(light(0, 0), Light::Measured { lux: 0 });
        assert_eq!(light(65_534, 0), Light::Measured { lux: 31_871 });
        assert_eq!(light(65_535, 100), Light::Saturated);
    }
}
