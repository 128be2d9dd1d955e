//! The HTTP server, which runs on a thread of its own so that ranging never waits for it.

mod connections;
mod hub;
mod routes;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use self::connections::{Connections, STALL_TIMEOUT};
use self::hub::Hub;
use super::feed::{Feed, Sink};
use super::picture::Picture;
use super::site::SiteView;

/// A running server. Dropping it lets the clients take their last events, and closes every connection.
pub struct LiveMap {
    hub: Arc<Hub>,
    _connections: Connections,
}

impl LiveMap {
    pub fn start(
        listener: TcpListener,
        mut site: SiteView,
        picture: Option<&Picture>,
    ) -> io::Result<Feed<Self>> {
        if let Some(picture) = picture {
            // An open page sees by this that a restarted server has another picture.
            let digest = Sha256::digest(picture.bytes());
            site.show_plan(picture, &format!("api/plan?{:02x}{:02x}{:02x}", digest[0], digest[1], digest[2]));
        }
        let hub = Arc::new(Hub::new(site.json()));
        let is_local = listener.local_addr()?.ip().to_canonical().is_loopback();
        let router = routes::router(Arc::clone(&hub), picture, is_local);
        let connections = Connections::start(listener, router, STALL_TIMEOUT)?;
        Ok(Feed::new(site, Self { hub, _connections: connections }))
    }
}

impl Sink for LiveMap {
    fn site(&mut self, site: &SiteView) {
        self.hub.site(site.json());
    }

    fn fix(&mut self, tag: &str, time_s: f64, fix: &dyn Fn() -> String, details: &dyn Fn() -> String) {
        self.hub.fix(tag, time_s, fix(), details);
    }

    fn anchors(&mut self, json: String) {
        self.hub.anchors(json);
    }

    fn warning(&mut self, json: String) {
        self.hub.warning(json);
    }

    fn finish(self, _: &SiteView) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for LiveMap {
    fn drop(&mut self) {
        self.hub.close();
    }
}
