//! Choosing the nodes to range to, where the user has named none.

use nanoloc_link::{Client, Peer, Result};
use nanoloc_protocol::air::Audience;
use nanoloc_protocol::{Address, RadioSettings, Role};

/// The nodes that `initiators` can range to, anchors first: those that the attached node hears, on its stored
/// settings or on `radio`, and itself.
pub fn responders(client: &mut Client, radio: RadioSettings, initiators: &[Address]) -> Result<Vec<Address>> {
    let mut nodes = everyone(client)?;
    if radio != client.radio() {
        client.tune(radio, &[])?;
        nodes.extend(client.discover(Audience::Everyone)?);
        client.tune(client.settings().radio, &[])?;
    }
    nodes.retain(|node| initiators != [node.address]);
    Ok(in_order(nodes))
}

/// The anchors in reach by address, the attached node included.
pub fn anchors(client: &mut Client) -> Result<Vec<Address>> {
    let mut nodes = everyone(client)?;
    nodes.retain(|node| node.role == Role::Anchor);
    Ok(in_order(nodes))
}

fn everyone(client: &mut Client) -> Result<Vec<Peer>> {
    let mut nodes = client.discover(Audience::Everyone)?;
    nodes.push(Peer { address: client.address(), role: client.settings().role });
    Ok(nodes)
}

fn in_order(mut nodes: Vec<Peer>) -> Vec<Address> {
    nodes.sort_by_key(|node| (node.role != Role::Anchor, node.address));
    nodes.dedup_by_key(|node| node.address);
    nodes.iter().map(|node| node.address).collect()
}
