//! What version 1.1 adds to three kinds of package. Each gives its member, and the root that must be anchored.

use serde_json::{Value, json};

use super::hashes::{Wide, sha3_512};
use super::life_cycle::ACTIONS;
use crate::clock::{MINUTE, SECOND, Time, seconds};
use crate::dice::Dice;
use crate::error::Result;
use crate::merkle::Levels;
use crate::options::{Options, Tree};

pub(super) fn agent_log(model: &str, time: Time, dice: &mut Dice, options: &Options) -> Result<(Value, Wide)> {
    let action = |(seq, (kind, tool, parent)): (Time, _)| {
        json!({
            "seq": seq,
            "timestamp": seconds(time - 2 * MINUTE + seq * 9 * SECOND),
            "action_type": kind,
            "tool_id": tool,
            "input_digest": labelled(&dice.bytes()),
            "output_digest": labelled(&dice.bytes()),
            "parent_seq": parent,
        })
    };
    let actions: Vec<Value> = (1..).zip(ACTIONS).map(action).collect();
    let entry = |action| Ok(sha3_512(&options.rsp_encoding.canonical(action)?));
    let root = root(options.rsp_tree, &actions.iter().map(entry).collect::<Result<Vec<Wide>>>()?);
    let log = json!({
        "session_id": dice.uuid(),
        "agent_id": "practice-review-agent",
        "model_id": model,
        "action_count": actions.len(),
        "actions": actions,
        "merkle_root": labelled(&root),
    });
    Ok((log, root))
}

pub(super) fn stream(content: &[u8], tree: Tree) -> (Value, Wide) {
    // An odd number of windows, so that the readings of the tree differ.
    let width = content.len().div_ceil(5);
    let digests: Vec<Wide> = content.chunks(width).map(sha3_512).collect();
    let window = |(index, (piece, digest)): (usize, (&[u8], &Wide))| json!({"index": index, "offset": index * width, "size": piece.len(), "digest": labelled(digest)});
    let windows: Vec<Value> = content.chunks(width).zip(&digests).enumerate().map(window).collect();
    let root = root(tree, &digests);
    (json!({"merkle_root": labelled(&root), "windows": windows}), root)
}

pub(super) fn round(number: usize, model: &str, dice: &mut Dice, tree: Tree) -> (Value, Wide) {
    let updates: Vec<Wide> = (0..dice.number(9..=14)).map(|_| dice.bytes()).collect();
    let root = root(tree, &updates);
    let round = json!({
        "round_id": number.to_string(),
        "aggregation_id": dice.uuid(),
        "participant_count": updates.len(),
        "update_root": labelled(&root),
        "global_model_doi": model,
        "privacy_mechanism": "secure_aggregation",
    });
    (round, root)
}

fn root(tree: Tree, entries: &[Wide]) -> Wide {
    Levels::under(tree, sha3_512, entries).root()
}

fn labelled(digest: &Wide) -> String {
    format!("sha3_512:{}", hex::encode(digest))
}
