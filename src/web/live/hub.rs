//! Hands each message to every client, and keeps what a new client needs to catch up.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use tokio::sync::broadcast;

use crate::web::feed::{MAX_TAGS, MAX_WARNINGS, tag_report};

/// A client that is this many messages behind is disconnected. All clients share the one queue.
const BACKLOG: usize = 16_384;
/// People read a tag's links, and cannot do so at the rate of its fixes.
const REPORT_INTERVAL_S: f64 = 0.2;

/// Which stream carries a message, and under which name.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Fix,
    Warning,
    /// Only for the page.
    Named(&'static str),
}

pub type Message = (Kind, Arc<str>);

struct Tag {
    name: String,
    seen: Instant,
    fix: Arc<str>,
    details: String,
    reported_s: f64,
}

struct Latest {
    /// Gone when the run has ended, which ends each stream after its last message.
    sender: Option<broadcast::Sender<Message>>,
    site: Arc<str>,
    anchors: Option<Arc<str>>,
    warnings: VecDeque<Arc<str>>,
    /// In the order of their first fixes.
    tags: Vec<Tag>,
}

impl Latest {
    fn send(&self, kind: Kind, json: impl Into<Arc<str>>) -> Arc<str> {
        let json = json.into();
        // It is no fault that nobody is listening.
        let _ = self.sender.as_ref().map(|sender| sender.send((kind, Arc::clone(&json))));
        json
    }
}

/// No method waits for a client.
pub struct Hub(Mutex<Latest>);

impl Hub {
    pub fn new(site: String) -> Self {
        let sender = Some(broadcast::Sender::new(BACKLOG));
        Self(Mutex::new(Latest {
            sender,
            site: site.into(),
            anchors: None,
            warnings: VecDeque::new(),
            tags: Vec::new(),
        }))
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn site(&self, json: String) {
        let mut latest = self.latest();
        latest.site = latest.send(Kind::Named("site"), json);
    }

    pub fn anchors(&self, json: String) {
        let mut latest = self.latest();
        latest.anchors = Some(latest.send(Kind::Named("anchors"), json));
    }

    pub fn warning(&self, json: String) {
        let mut latest = self.latest();
        let json = latest.send(Kind::Warning, json);
        if latest.warnings.len() == MAX_WARNINGS {
            latest.warnings.pop_front();
        }
        latest.warnings.push_back(json);
    }

    pub fn fix(&self, name: &str, time_s: f64, fix: String, details: &dyn Fn() -> String) {
        let mut latest = self.latest();
        let (fix, seen) = (latest.send(Kind::Fix, fix), Instant::now());
        let index = latest.tags.iter().position(|tag| tag.name == name);
        if let Some(tag) = index.map(|index| &mut latest.tags[index])
            && (time_s - tag.reported_s).abs() < REPORT_INTERVAL_S
        {
            (tag.fix, tag.seen) = (fix, seen);
            return;
        }
        let tag = Tag { name: name.to_owned(), seen, fix, details: details(), reported_s: time_s };
        latest.send(Kind::Named("tag"), tag_report(&tag.fix, &tag.details));
        let oldest = || (0..MAX_TAGS).min_by_key(|&index| latest.tags[index].seen);
        match index.or_else(|| (latest.tags.len() == MAX_TAGS).then(oldest)?) {
            Some(index) => latest.tags[index] = tag,
            None => latest.tags.push(tag),
        }
    }

    pub fn site_json(&self) -> Arc<str> {
        Arc::clone(&self.latest().site)
    }

    /// The state so far, and every message after it. `None` once the run has ended.
    pub fn subscribe(&self) -> Option<(Vec<Message>, broadcast::Receiver<Message>)> {
        let latest = self.latest();
        let mut past = vec![(Kind::Named("site"), Arc::clone(&latest.site))];
        past.extend(latest.anchors.clone().map(|json| (Kind::Named("anchors"), json)));
        past.extend(latest.warnings.iter().map(|json| (Kind::Warning, Arc::clone(json))));
        past.extend(latest.tags.iter().map(|tag| {
            let fix_and_age = format!(r#"{},"age_s":{:.3}"#, tag.fix, tag.seen.elapsed().as_secs_f64());
            (Kind::Named("tag"), tag_report(&fix_and_age, &tag.details).into())
        }));
        Some((past, latest.sender.as_ref()?.subscribe()))
    }

    pub fn close(&self) {
        self.latest().sender = None;
    }
}
