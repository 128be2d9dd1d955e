//! What the server answers, and what it refuses.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::header::{self, HeaderValue};
use axum::http::uri::Authority;
use axum::http::{StatusCode, Uri};
use axum::middleware::{self, Next};
use axum::response::sse::{Event, Sse};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use futures_util::{StreamExt, stream};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::connections::{MAX_HEADER_BYTES, Progress};
use super::hub::{Hub, Kind, Message};
use crate::web::page;
use crate::web::picture::Picture;

/// The most event streams at one time.
const MAX_STREAMS: usize = 128;
/// A stream with nothing to say shows this often that it is alive.
const HEARTBEAT: Duration = Duration::from_secs(2);
/// For all but the page. An SVG plan may hold scripts, which must not run if it is opened on its own.
const INERT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

#[derive(Clone)]
struct Shared {
    hub: Arc<Hub>,
    streams: Arc<Semaphore>,
}

/// A server that `is_local` listens on the loopback interface.
pub fn router(hub: Arc<Hub>, picture: Option<&Picture>, is_local: bool) -> Router {
    let policy = [(header::CONTENT_SECURITY_POLICY, page::policy() + "; frame-ancestors 'self'")];
    let mut router = Router::new()
        .route("/", get((policy, Html(Bytes::from(page::html(None))))))
        .route("/api/site", get(site))
        .route("/api/events", get(events));
    if let Some(picture) = picture {
        let kind = [(header::CONTENT_TYPE, picture.media_type())];
        router = router.route("/api/plan", get((kind, Bytes::copy_from_slice(picture.bytes()))));
    }
    router
        .fallback((
            StatusCode::NOT_FOUND,
            "there are only /, /api/site, /api/events and a site's /api/plan\n",
        ))
        .layer(middleware::from_fn_with_state(is_local, guard))
        .with_state(Shared { hub, streams: Arc::new(Semaphore::new(MAX_STREAMS)) })
}

async fn guard(State(is_local): State<bool>, request: Request, next: Next) -> Response {
    let header_bytes: usize =
        request.headers().iter().map(|(name, value)| name.as_str().len() + value.len()).sum();
    let mut response = if is_local && !is_for_this_machine(&request) {
        (StatusCode::FORBIDDEN, "this server answers only to localhost, 127.0.0.1 and [::1]\n")
            .into_response()
    } else if header_bytes > MAX_HEADER_BYTES {
        StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE.into_response()
    } else if request.method().is_safe() && !request.body().is_end_stream() {
        (StatusCode::PAYLOAD_TOO_LARGE, "a request may have no body\n").into_response()
    } else {
        next.run(request).await
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, INERT_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        (header::HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// Another site's page can have its own name resolve to this machine, but the browser still sends that name.
/// Any port will do, since a tunnel may change it.
fn is_for_this_machine(request: &Request) -> bool {
    let is_loopback = |authority: &Authority| {
        let host = authority.host().trim_matches(['[', ']']);
        let is_address = host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback());
        (is_address || host.eq_ignore_ascii_case("localhost")) && !authority.as_str().contains('@')
    };
    let hosts = request.headers().get_all(header::HOST);
    request.headers().contains_key(header::HOST)
        && hosts.iter().all(|host| Authority::try_from(host.as_bytes()).is_ok_and(|host| is_loopback(&host)))
        && request.uri().authority().is_none_or(is_loopback)
}

async fn site(State(shared): State<Shared>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json")], format!("{}\n", shared.hub.site_json()))
}

/// Fixes and warnings, or with `?all` everything that the page needs.
async fn events(
    State(shared): State<Shared>,
    Extension(progress): Extension<Progress>,
    uri: Uri,
) -> Response {
    let Ok(place) = shared.streams.try_acquire_owned() else {
        let why = format!("the server is full, with {MAX_STREAMS} clients\n");
        return (StatusCode::SERVICE_UNAVAILABLE, why).into_response();
    };
    let Some((past, receiver)) = shared.hub.subscribe() else {
        return (StatusCode::SERVICE_UNAVAILABLE, "the run has ended\n").into_response();
    };
    let wants_all = uri.query() == Some("all");
    let event = move |(kind, json): Message| match kind {
        Kind::Fix => Some(Event::default().data(json)),
        Kind::Warning => Some(Event::default().event("warning").data(json)),
        Kind::Named(name) => wants_all.then(|| Event::default().event(name).data(json)),
    };
    let coming = stream::unfold((receiver, place), move |(mut receiver, place)| async move {
        let deadline = Instant::now() + HEARTBEAT;
        let next = loop {
            match timeout_at(deadline, receiver.recv()).await {
                Ok(Ok(message)) => match event(message) {
                    Some(event) => break event,
                    None => continue,
                },
                // The run is over, or this client has fallen behind. It sees an end, and never a gap.
                Ok(Err(_)) => return None,
                // A page cannot see comments.
                Err(_) if wants_all => break Event::default().event("alive").data("{}"),
                Err(_) => break Event::default().comment("alive"),
            }
        };
        Some((next, (receiver, place)))
    });
    // The next event is asked for only when the client has made room for it.
    let all =
        stream::iter(past.into_iter().filter_map(event)).chain(coming).inspect(move |_| progress.mark());
    Sse::new(all.map(Ok::<_, Infallible>)).into_response()
}
