//! How the server behaves: its rate limit, and the lies that it tells for training.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::http::{Delivery, Reply, Request};

/// How a [`Server`](super::Server) behaves. The default is honest.
#[derive(Clone, Debug, clap::Args)]
#[non_exhaustive]
pub struct Conduct {
    /// Misbehave in this way; may be repeated
    #[arg(long = "lie", value_name = "NAME")]
    pub lies: Vec<Lie>,
    /// Answer 429 to requests beyond this many in a second
    #[arg(long, value_name = "N", default_value_t = Self::default().rate, value_parser = clap::value_parser!(u32).range(1..))]
    pub rate: u32,
}

impl Default for Conduct {
    fn default() -> Self {
        Self { lies: Vec::new(), rate: 1000 }
    }
}

/// A way in which the practice institution, or a witness, misbehaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Lie {
    /// The node calls every chain verified, whatever is in it
    AllIsWell,
    /// The node names an earlier block than the one that anchors a bundle
    EarlierBlock,
    /// The lists leave the newest bundle out, while the public API still names it
    NewestHidden,
    /// Disclosed values are not the sealed ones
    FalseDisclosure,
    /// The archive has withdrawn its first deposit
    DepositWithdrawn,
    /// Every page of the list of bundles is the first
    PageRepeats,
    /// The list names a bundle ../x
    OddId,
    /// Every second reply is cut off halfway
    RepliesCut,
    /// Replies never end
    RepliesEndless,
    /// The Auditor API redirects to another server
    RedirectsAway,
}

/// Applies a [`Conduct`] to one listener's requests.
pub(super) struct Gate {
    conduct: Conduct,
    /// The present second's start, the requests in it, and all requests so far.
    counts: Mutex<(Instant, u32, u64)>,
}

impl Gate {
    pub(super) fn new(conduct: &Conduct) -> Self {
        Self { conduct: conduct.clone(), counts: Mutex::new((Instant::now(), 0, 0)) }
    }

    pub(super) fn pass(&self, request: &Request, answer: impl FnOnce() -> Reply) -> Reply {
        let (in_second, in_all) = {
            let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
            if counts.0.elapsed() >= Duration::from_secs(1) {
                (counts.0, counts.1) = (Instant::now(), 0);
            }
            (counts.1, counts.2) = (counts.1.saturating_add(1), counts.2 + 1);
            (counts.1, counts.2)
        };
        if in_second > self.conduct.rate {
            return Reply::error(429, "too many requests").header("Retry-After", 1);
        }
        let mut reply = answer();
        let tells = |lie| request.method == "GET" && reply.status == 200 && self.conduct.lies.contains(&lie);
        if tells(Lie::RepliesEndless) {
            reply.delivery = Delivery::Endless;
        } else if tells(Lie::RepliesCut) && in_all % 2 == 1 {
            reply.delivery = Delivery::Cut;
        }
        reply
    }
}
