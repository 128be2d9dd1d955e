//! `nanoloc throughput`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> color_eyre::Result<()> {
    color_eyre::eyre::bail!("this build has no `throughput`")
}
