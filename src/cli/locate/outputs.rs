//! Checks and opens all that `locate` writes to.

use std::io::{self, IsTerminal};
use std::net::TcpListener;
use std::path::Path;

use color_eyre::eyre::bail;
use color_eyre::{Report, Result, Section};

use super::browser::{self, Served};
use super::{Args, STANDARD_STREAM};
use crate::cli::exit::Usage;
use crate::cli::guard::Product;
use crate::formats::anchors::SiteMap;
use crate::formats::truth::Truth;
use crate::positioning::Locator;
use crate::report::nmea::Sentences;
use crate::report::position_rows::{Columns, RESIDUAL_COLUMNS};
use crate::report::positions::{Outputs, PositionReport};
use crate::report::{Format, live, note};
use crate::web::{Picture, Recording};

/// What is made ready before any output file is touched.
pub(super) struct Extras {
    served: Option<Served>,
    /// The replay's floor plan.
    picture: Option<Picture>,
}

impl Args {
    pub(super) fn prepare(&self, site: &SiteMap, listener: Option<TcpListener>) -> Result<Extras> {
        if self.nmea && site.geo.is_none() {
            return Err(Report::new(Usage("--nmea needs to know where on the globe the site is".into()))
                .suggestion(
                "add [geo] with `origin = [latitude, longitude, height]` to the site file, or give the anchors \
                 in latitude and longitude"));
        }
        self.check_files(None, browser::picture_path(&self.network, site).as_deref())?;
        let picture = if self.html.is_some() { browser::picture(&self.network, site)? } else { None };
        let served = browser::serve(listener, &self.network, site)?;
        served.iter().for_each(|served| note(&served.notice));
        Ok(Extras { served, picture })
    }

    /// Refuses before any file is touched, so that a mistake costs nothing.
    pub(super) fn check_files(&self, log: Option<&Path>, plan: Option<&Path>) -> Result<()> {
        let standard = Path::new(STANDARD_STREAM);
        let sim_site = self.network.connect.target.site_path();
        let read = [log, self.network.anchors.as_deref(), self.truth.as_deref(), sim_site, plan];
        let written = [
            self.output.file().or(Some(standard)),
            self.plot.as_deref(),
            self.log.as_deref(),
            self.residuals.as_deref(),
            self.html.as_deref(),
        ];
        let is_shared =
            |paths: &[Option<&Path>]| paths.iter().filter(|path| **path == Some(standard)).count() > 1;
        if is_shared(&read) {
            bail!(Usage("only one file can come from standard input".into()));
        }
        if is_shared(&written) {
            bail!(Usage("only one output can go to standard output; send the positions away with -o".into()));
        }
        let columns = Columns::new(self.detail, None);
        let positions = if self.nmea { Product::Sentences } else { Product::Rows(columns.names()) };
        let products =
            [positions, Product::Plot, Product::RawLog, Product::Rows(&RESIDUAL_COLUMNS), Product::Document];
        self.output.check(&read, &Vec::from_iter(written.into_iter().zip(products)))
    }

    /// Ranges that are `arriving` as they are measured get a live map, if there is a terminal for it.
    pub(super) fn report(
        &self,
        truth: Option<Truth>,
        locator: &mut Locator,
        site: &SiteMap,
        extras: Extras,
        arriving: bool,
    ) -> Result<PositionReport> {
        let terminal_taken = [&self.plot, &self.log, &self.residuals, &self.html]
            .iter()
            .any(|path| path.as_deref() == Some(Path::new(STANDARD_STREAM)))
            || (self.nmea && self.output.file().is_none());
        let live = arriving
            && !self.smooth
            && !terminal_taken
            && self.output.terminal_is_free()
            && live::available();
        let columns = Columns::new(self.detail, site.geo);
        let has_rows = !self.nmea && (!live || self.output.file().is_some());
        let rows = has_rows.then(|| self.output.rows(columns.names())).transpose()?;
        let nmea = site.geo.filter(|_| self.nmea).map(|geo| {
            let (tag, height_m) = (self.network.from.first().cloned(), self.network.settings().height_m);
            self.output.sentences().map(|out| Sentences::new(out, geo, site, tag, height_m))
        });
        let (observer, notice) = extras.served.map(|served| (served.observer, served.notice)).unzip();
        let mut observers = Vec::from_iter(observer);
        if let Some(path) = &self.html {
            let view = browser::view(&self.network, site, self.source.as_deref());
            let out = self.output.create(path, Product::Document)?;
            observers.push(Box::new(Recording::start(out, view, extras.picture.as_ref())));
        }
        let plot = self.plot.as_deref().map(|path| self.output.create(path, Product::Plot)).transpose()?;
        let residuals = self
            .residuals
            .as_deref()
            .map(|path| self.output.rows_to(path, Format::of_file(path), &RESIDUAL_COLUMNS));
        let anchor_table = io::stderr().is_terminal();
        let outputs = Outputs {
            rows,
            columns,
            nmea: nmea.transpose()?,
            observers,
            residuals: residuals.transpose()?,
            plot,
            truth,
            anchor_table,
        };
        let report = PositionReport::start(outputs, locator, site, live)?;
        // The terminal's map has covered what was said before it.
        notice.filter(|_| live).into_iter().for_each(|notice| report.note(notice));
        Ok(report)
    }
}
