//! A run in one HTML file.

use std::io;

use foldhash::HashMap;
use serde_json::json;

use super::feed::{Feed, MAX_TAGS, MAX_WARNINGS, Sink, tag_report};
use super::page::{self, embeddable};
use super::picture::Picture;
use super::site::SiteView;
use crate::report::Destination;

/// A run's reports are thinned to this size. The page and the floor plan come on top.
const MAX_RUN_BYTES: usize = 8 << 20;

/// Every `stride`th of a series of reports.
struct Track {
    offered: u64,
    stride: u64,
    reports: Vec<String>,
    bytes: usize,
}

impl Default for Track {
    fn default() -> Self {
        Self { offered: 0, stride: 1, reports: Vec::new(), bytes: 0 }
    }
}

impl Track {
    /// Returns the bytes that it has grown by.
    fn offer(&mut self, report: impl FnOnce() -> String) -> usize {
        self.offered += 1;
        if !(self.offered - 1).is_multiple_of(self.stride) {
            return 0;
        }
        let report = embeddable(&report());
        let bytes = report.len() + 1;
        self.reports.push(report);
        self.bytes += bytes;
        bytes
    }

    /// Returns the bytes that it has shrunk by.
    fn halve(&mut self) -> usize {
        self.stride *= 2;
        self.reports = std::mem::take(&mut self.reports).into_iter().step_by(2).collect();
        let bytes = self.reports.iter().map(|report| report.len() + 1).sum();
        std::mem::replace(&mut self.bytes, bytes) - bytes
    }

    fn json(&self) -> String {
        format!("[{}]", self.reports.join(","))
    }
}

/// Gathers a run in bounded memory, and writes it when it ends.
pub struct Recording {
    out: Destination,
    anchors: Track,
    /// In the order of their first fixes.
    tags: Vec<Track>,
    tag_indices: HashMap<String, usize>,
    has_more_tags: bool,
    warnings: Vec<String>,
    bytes: usize,
}

impl Recording {
    pub fn start(out: Destination, mut site: SiteView, picture: Option<&Picture>) -> Feed<Self> {
        if let Some(picture) = picture {
            site.show_plan(picture, &picture.data_url());
        }
        let recording = Self {
            out,
            anchors: Track::default(),
            tags: Vec::new(),
            tag_indices: HashMap::default(),
            has_more_tags: false,
            warnings: Vec::new(),
            bytes: 0,
        };
        Feed::new(site, recording)
    }

    /// The largest track is thinned first, so a tag with few fixes keeps them all.
    fn grow(&mut self, bytes: usize) {
        self.bytes += bytes;
        while self.bytes > MAX_RUN_BYTES {
            let tracks =
                self.tags.iter_mut().chain([&mut self.anchors]).filter(|track| track.reports.len() > 1);
            let Some(largest) = tracks.max_by_key(|track| track.bytes) else { break };
            self.bytes -= largest.halve();
        }
    }
}

impl Sink for Recording {
    fn site(&mut self, _: &SiteView) {}

    fn fix(&mut self, tag: &str, _: f64, fix: &dyn Fn() -> String, details: &dyn Fn() -> String) {
        if !self.tag_indices.contains_key(tag) && self.tags.len() < MAX_TAGS {
            self.tag_indices.insert(tag.to_owned(), self.tags.len());
            self.tags.push(Track::default());
        }
        let Some(&index) = self.tag_indices.get(tag) else { return self.has_more_tags = true };
        let bytes = self.tags[index].offer(|| tag_report(&fix(), &details()));
        self.grow(bytes);
    }

    fn anchors(&mut self, json: String) {
        let bytes = self.anchors.offer(|| json);
        self.grow(bytes);
    }

    fn warning(&mut self, json: String) {
        // The solver's verdicts come last, and must not be crowded out by a log's bad rows.
        if self.warnings.len() == MAX_WARNINGS {
            self.warnings.remove(MAX_WARNINGS / 2);
        }
        self.warnings.push(embeddable(&json));
    }

    fn finish(mut self, site: &SiteView) -> io::Result<()> {
        if self.has_more_tags {
            let warning = format!("only the first {MAX_TAGS} tags are shown");
            self.warning(json!({ "time_s": null, "warning": warning }).to_string());
        }
        let tags =
            self.tags.iter().map(|tag| format!(r#"{{"stride":{},"reports":{}}}"#, tag.stride, tag.json()));
        let run = format!(
            r#"{{"site":{},"tags":[{}],"anchors":{},"warnings":[{}]}}"#,
            embeddable(&site.json()),
            Vec::from_iter(tags).join(","),
            self.anchors.json(),
            self.warnings.join(",")
        );
        self.out.fill(&page::html(Some(&run)))
    }
}
