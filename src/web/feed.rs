//! From the events of a run to the page's messages.

use std::collections::BTreeMap;
use std::io;

use foldhash::HashMap;
use nanoloc_link::Notice;
use serde_json::{Value, json};

use super::site::SiteView;
use crate::formats::rows::{RowSink, RowWriter, Syntax};
use crate::formats::site::Point;
use crate::positioning::{LocatedRound, Observer, is_missed};
use crate::report::position_rows::Columns;

/// The most tags that are remembered, and so the most that a page shows.
pub(super) const MAX_TAGS: usize = 256;
pub(super) const MAX_WARNINGS: usize = 100;
/// An anchor is silent when nothing has come from it for this long, although ranging goes on.
const SILENCE_S: f64 = 5.0;
const ANCHOR_REPORT_INTERVAL_S: f64 = 1.0;
/// A round may have only some of the anchors, so a link stays in a tag's report for this long, or for this many
/// rounds if that is longer.
const LINK_MEMORY_S: f64 = 2.0;
const LINK_MEMORY_ROUNDS: f64 = 10.0;
/// The share of the newest value in a running mean.
const NEWEST_SHARE: f64 = 0.05;

/// Takes the page's messages, each of which is one JSON object.
pub trait Sink {
    fn site(&mut self, site: &SiteView);

    /// `details` gives the rest of the tag's report, which not every fix needs.
    fn fix(&mut self, tag: &str, time_s: f64, fix: &dyn Fn() -> String, details: &dyn Fn() -> String);

    fn anchors(&mut self, json: String);

    fn warning(&mut self, json: String);

    fn finish(self, site: &SiteView) -> io::Result<()>;
}

/// A tag's report, from the two objects that [`Sink::fix`] gets.
pub(super) fn tag_report(fix: &str, details: &str) -> String {
    format!(r#"{{"fix":{fix},{}"#, details.strip_prefix('{').unwrap_or(details))
}

/// A mean that forgets, and is a plain one while its values are few.
#[derive(Clone, Copy, Default)]
struct RunningMean {
    value: f64,
    count: f64,
}

impl RunningMean {
    fn add(&mut self, value: f64) {
        self.count += 1.0;
        self.value += (value - self.value) * self.count.recip().max(NEWEST_SHARE);
    }
}

#[derive(Default)]
struct Link {
    time_s: f64,
    distance_m: f64,
    residual_m: f64,
    mean_residual_m: RunningMean,
    is_nlos: Option<bool>,
}

#[derive(Default)]
struct Tag {
    time_s: Option<f64>,
    interval_s: RunningMean,
    links: BTreeMap<String, Link>,
}

impl Tag {
    fn add(&mut self, round: &LocatedRound) {
        let time_s = round.estimate.fix.time_s;
        if let Some(interval_s) =
            self.time_s.replace(time_s).map(|last_s| time_s - last_s).filter(|s| *s > 0.0)
        {
            // After an outage, the rate is soon right again.
            let usual_s = Some(self.interval_s.value).filter(|s| *s > 0.0).unwrap_or(interval_s);
            self.interval_s.add(interval_s.min((4.0 * usual_s).max(1.0)));
        }
        for (anchor, residual) in round.residuals() {
            let link = self.links.entry(anchor.to_owned()).or_default();
            (link.time_s, link.is_nlos) = (time_s, residual.is_nlos());
            (link.distance_m, link.residual_m) = (residual.range.distance_m, residual.residual_m);
            link.mean_residual_m.add(residual.residual_m);
        }
        let memory_s = LINK_MEMORY_S.max(LINK_MEMORY_ROUNDS * self.interval_s.value);
        self.links.retain(|_, link| (time_s - link.time_s).abs() <= memory_s);
    }

    fn details(&self, name: Option<&str>, truth: Option<Point>) -> String {
        let rounded = |value: f64| (value * 1e3).round() / 1e3;
        let links = self.links.iter().map(|(anchor, link)| {
            let [distance, residual, mean] =
                [link.distance_m, link.residual_m, link.mean_residual_m.value].map(rounded);
            json!([anchor, distance, residual, mean, link.is_nlos])
        });
        let rate_hz = (self.interval_s.value > 0.0).then(|| rounded(self.interval_s.value.recip()));
        let mut details = json!({ "name": name, "rate_hz": rate_hz, "links": links.collect::<Value>() });
        if let Some(truth) = truth {
            details["truth"] = json!([truth.x, truth.y].map(rounded));
        }
        details.to_string()
    }
}

/// When an anchor last answered, and last failed to.
#[derive(Default)]
struct Calls {
    answered_s: Option<f64>,
    failed_s: Option<f64>,
}

impl Calls {
    fn note(&mut self, time_s: f64, answered: bool) {
        *(if answered { &mut self.answered_s } else { &mut self.failed_s }) = Some(time_s);
    }

    fn is_heard(&self, time_s: f64) -> bool {
        self.answered_s.is_some_and(|answered_s| (time_s - answered_s).abs() < SILENCE_S)
    }
}

/// Follows a run for one [`Sink`], in bounded memory.
pub struct Feed<S> {
    sink: S,
    site: SiteView,
    columns: Columns,
    tags: HashMap<String, Tag>,
    /// Of each anchor that has been tried.
    calls: HashMap<String, Calls>,
    /// The time of the latest attempt.
    time_s: Option<f64>,
    anchors_reported_s: Option<f64>,
    /// Whether an anchor has been tried for the first time since then.
    has_anchor_news: bool,
}

impl<S: Sink> Feed<S> {
    pub(super) fn new(site: SiteView, mut sink: S) -> Self {
        sink.site(&site);
        Self {
            sink,
            columns: Columns::new(true, site.geo().copied()),
            site,
            tags: HashMap::default(),
            calls: HashMap::default(),
            time_s: None,
            anchors_reported_s: None,
            has_anchor_news: false,
        }
    }

    /// Reports the anchors' states if it is time to. A round must not be under way, or its later anchors would
    /// look silent after a long interval.
    fn report_anchors(&mut self) {
        let Some(time_s) = self.time_s else { return };
        let is_recent = |last_s: f64| (time_s - last_s).abs() < ANCHOR_REPORT_INTERVAL_S;
        if !std::mem::take(&mut self.has_anchor_news) && self.anchors_reported_s.is_some_and(is_recent) {
            return;
        }
        self.anchors_reported_s = Some(time_s);
        let (mut ok, mut silent) = (Vec::new(), Vec::new());
        for (name, calls) in &self.calls {
            if calls.is_heard(time_s) {
                ok.push(name);
            } else if is_missed(self.site.anchor_count(), calls.failed_s, time_s) {
                silent.push(name);
            }
        }
        ok.sort();
        silent.sort();
        self.sink.anchors(json!({ "time_s": time_s, "ok": ok, "silent": silent }).to_string());
    }
}

impl<S: Sink> Observer for Feed<S> {
    fn round(&mut self, round: &LocatedRound, truth: Option<Point>) {
        if self.tags.len() == MAX_TAGS && !self.tags.contains_key(round.tag) {
            let time_of = |tag: &Tag| tag.time_s.unwrap_or_default();
            let oldest = self.tags.iter().min_by(|one, other| time_of(one.1).total_cmp(&time_of(other.1)));
            oldest.map(|(name, _)| name.clone()).map(|name| self.tags.remove(&name));
        }
        let tag = self.tags.entry(round.tag.to_owned()).or_default();
        tag.add(round);
        let fix = || {
            let mut line = Vec::new();
            let mut rows = RowWriter::append(&mut line, Syntax::Json, self.columns.names());
            // Writing to memory cannot fail.
            let _ = self.columns.write(&mut rows, round).and_then(|()| rows.flush());
            drop(rows);
            String::from_utf8_lossy(line.trim_ascii_end()).into_owned()
        };
        let details = || tag.details(self.site.name_of(round.tag), truth);
        self.sink.fix(round.tag, round.estimate.fix.time_s, &fix, &details);
    }

    fn anchor(&mut self, name: &str, position: Option<Point>) {
        if position.is_none() {
            self.calls.remove(name);
        }
        if self.site.set_anchor(name, position) {
            self.sink.site(&self.site);
        }
    }

    fn attempt(&mut self, time_s: f64, anchor: &str, answered: bool) {
        if self.time_s != Some(time_s) {
            self.report_anchors();
            self.time_s = Some(time_s);
        }
        if let Some(calls) = self.calls.get_mut(anchor) {
            calls.note(time_s, answered);
        } else {
            self.calls.entry(anchor.to_owned()).or_default().note(time_s, answered);
            self.has_anchor_news = true;
        }
    }

    fn notice(&mut self, notice: &Notice) {
        // No round reports this, so the last answers would stand for ever.
        if matches!(notice, Notice::Lost { .. } | Notice::Reset(_)) {
            self.calls
                .values_mut()
                .for_each(|calls| *calls = Calls { answered_s: None, failed_s: self.time_s });
            self.has_anchor_news = true;
            self.report_anchors();
        }
        // The end of a trouble belongs beside its warning.
        if notice.is_warning() || matches!(notice, Notice::Back(_) | Notice::Reconnected { .. }) {
            self.warning(&notice.to_string());
        }
    }

    fn warning(&mut self, text: &str) {
        self.sink.warning(json!({ "time_s": self.time_s, "warning": text }).to_string());
    }

    fn idle(&mut self) {
        self.report_anchors();
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.report_anchors();
        self.sink.finish(&self.site)
    }
}
