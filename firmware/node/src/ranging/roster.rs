//! A list of nodes, each with the number of times in a row that it has not answered. It uses no other module.

use nanoloc_protocol::link::Refusal;
use nanoloc_protocol::{Address, List};

#[derive(Clone, Copy)]
pub struct Member {
    pub address: Address,
    pub misses: u8,
}

#[repr(C)]
pub struct Roster<const N: usize> {
    count: u8,
    members: [Member; N],
}

impl<const N: usize> Roster<N> {
    pub const EMPTY: Self = Self { count: 0, members: [Member { address: Address([0; 6]), misses: 0 }; N] };

    #[inline(always)]
    pub fn len(&self) -> u8 {
        self.count
    }

    pub fn members(&self) -> &[Member] {
        &self.members[..usize::from(self.count).min(N)]
    }

    pub fn can_hold(addresses: &List<'_, Address>) -> bool {
        addresses.len() <= N && !addresses.iter().any(|address| address.is_broadcast())
    }

    /// A node that keeps its place keeps its misses, so adding one at the end disturbs nothing.
    pub fn set(&mut self, addresses: &List<'_, Address>) -> Result<(), Refusal> {
        if !Self::can_hold(addresses) {
            return Err(Refusal::Invalid);
        }
        for (member, address) in self.members.iter_mut().zip(addresses.iter()) {
            if member.address != address {
                *member = Member { address, misses: 0 };
            }
        }
        self.count = addresses.len() as u8;
        Ok(())
    }

    pub fn clear_misses(&mut self) {
        self.members.iter_mut().for_each(|member| member.misses = 0);
    }

    pub fn note(&mut self, address: &Address, answered: bool) {
        if let Some(member) =
            self.members.iter_mut().take(self.count.into()).find(|member| member.address == *address)
        {
            member.misses = if answered { 0 } else { member.misses.saturating_add(1) };
        }
    }
}
