//! What doi.org and DataCite know of a DOI.

use crate::error::{RemoteError, Result, printable};
use crate::reply::{optional, parse_json};
use crate::{Client, Watcher};

/// DataCite's record of a DOI.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Registration {
    /// The reply, as it came.
    pub reply: Vec<u8>,
    /// Where it came from.
    pub url: String,
    /// The page that the DOI leads to.
    pub landing: Option<String>,
}

/// None if DataCite shows no such DOI.
pub fn datacite(client: &Client, doi: &str, watcher: &mut Watcher<'_>) -> Result<Option<Registration>> {
    let what = format!("DataCite's record of {}", printable(doi));
    let call = client.call(&segments(&["dois"], doi)?, &what)?.accepting("application/vnd.api+json");
    let Some(reply) = optional(client.bytes(&call, watcher))? else { return Ok(None) };
    let record = parse_json(&reply, &what)?;
    if !record["data"]["id"].as_str().is_some_and(|own| own.eq_ignore_ascii_case(doi)) {
        return Err(RemoteError::wrong(&what, "is not the record of that DOI"));
    }
    let landing = record["data"]["attributes"]["url"].as_str().map(str::to_owned);
    Ok(Some(Registration { reply, url: call.url.into(), landing }))
}

/// The page that the resolver leads to, which is not visited. None for a DOI that it does not know.
pub fn landing(resolver: &Client, doi: &str, watcher: &mut Watcher<'_>) -> Result<Option<String>> {
    let what = format!("DOI {}", printable(doi));
    let handle = optional(resolver.json(&resolver.call(&segments(&["api", "handles"], doi)?, &what)?, watcher))?;
    if let Some(handle) = handle {
        let address = handle["values"].as_array().into_iter().flatten().find(|value| value["type"] == "URL");
        return Ok(address.and_then(|value| value["data"]["value"].as_str()).map(str::to_owned));
    }
    // A mirror may lack the handle API, but every resolver redirects.
    let reply = resolver.exchange(&resolver.call(&segments(&[], doi)?, &what)?.accepting("*/*"), watcher)?;
    match reply.status() {
        300..=399 => Ok(reply.location().map(String::from)),
        404 => Ok(None),
        _ => Err(reply.refusal(watcher)),
    }
}

/// The registration agency of the DOI's prefix, such as DataCite or Crossref.
pub fn agency(resolver: &Client, doi: &str, watcher: &mut Watcher<'_>) -> Result<Option<String>> {
    let prefix = doi.split('/').next().unwrap_or_default();
    let reply = resolver.json(&resolver.call(&["ra", prefix], "a DOI's registration agency")?, watcher)?;
    Ok(reply[0]["RA"].as_str().map(str::to_owned))
}

fn segments<'a>(route: &[&'a str], doi: &'a str) -> Result<Vec<&'a str>> {
    let is_doi = doi.split_once('/').is_some_and(|(prefix, _)| {
        prefix
            .strip_prefix("10.")
            .is_some_and(|code| !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
    });
    if !is_doi {
        return Err(RemoteError::Unavailable("it is not a DOI; ask the producer for the right one".to_owned()));
    }
    Ok(route.iter().copied().chain(doi.split('/')).collect())
}
