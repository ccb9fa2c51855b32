//! Which Bitcoin headers count: real runs and forks, and branches mined on regtest.

use assayer_proofs::bitcoin::{Checkpoint, HEADER_SIZE, Headers, Network};
use bitcoin::block::Header;
use bitcoin::consensus::{deserialize, serialize};
use bitcoin::hashes::Hash as _;
use bitcoin::params::Params;
use bitcoin::{CompactTarget, TxMerkleNode};

use crate::vectors::{Vectors, height, list, reversed_hex, text};

type Raw = [u8; HEADER_SIZE];

pub(crate) fn read(vectors: &Vectors, name: &str) -> Vec<Raw> {
    vectors.bytes(name).as_chunks().0.to_vec()
}

fn mainnet(headers: &[Raw]) -> Headers {
    Headers::select(Network::Mainnet, &[], headers)
}

fn parsed(raw: &Raw) -> Header {
    deserialize(raw).unwrap()
}

fn rejections(headers: &Headers) -> Vec<(u32, &'static str)> {
    headers.rejected().iter().map(|rejected| (rejected.height, rejected.cause)).collect()
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split(',').collect())
}

#[test]
fn real_runs_count_at_their_heights_in_any_order() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    let expected = vectors.json("expected.json");
    let mut all: Vec<Raw> = list(&expected["runs"]).iter().flat_map(|run| read(&vectors, text(&run["file"]))).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut all);
    let headers = mainnet(&all);
    assert_eq!((list(&expected["runs"]).len(), rejections(&headers)), (5, vec![]));
    for run in list(&expected["runs"]) {
        for (end, confirmations) in [("first", height(&run["count"])), ("last", 1)] {
            let block = headers.block(height(&run[format!("{end}_height")])).unwrap();
            assert_eq!(reversed_hex(&block.merkle_root), run[end]["merkle_root"]);
            assert_eq!(block.time.unix(), run[end]["time"]);
            assert_eq!(block.confirmations, confirmations);
        }
        assert_eq!(headers.block(height(&run["last_height"]) + 1), None);
    }
}

#[test]
fn real_work_that_reaches_no_checkpoint_does_not_count() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    for (name, height) in [
        ("single/mainnet-358391.bin", 358_391),
        ("single/mainnet-523364.bin", 523_364),
        ("not-main-chain/fork-2015-07-04-363731-363736.bin", 363_731),
    ] {
        assert_eq!(mainnet(&read(&vectors, name)).block(height), None, "{name}");
    }
}

#[test]
fn a_stale_block_loses_to_the_longer_branch() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    let (run, stale) =
        (read(&vectors, "runs/mainnet-822528-830592.bin"), read(&vectors, "not-main-chain/stale-823226.bin"));
    let at = 823_226 - 822_528;
    let root =
        |length: usize| mainnet(&[&stale, &run[..length]].concat()).block(823_226).map(|block| block.merkle_root);
    assert_eq!(root(at + 2), Some(parsed(&run[at]).merkle_root.to_byte_array()));
    assert_eq!(root(at + 1), None, "neither has won yet");
}

#[test]
fn a_run_ends_at_an_altered_header() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    let mut run = read(&vectors, "runs/mainnet-822528-830592.bin")[..50].to_vec();
    run[20][40] ^= 1;
    let headers = mainnet(&run);
    assert_eq!(rejections(&headers), [(822_548, "does not meet its target")]);
    assert_eq!(headers.block(822_528).unwrap().confirmations, 20);
    assert_eq!([headers.block(822_548), headers.block(822_549)], [None, None]);
}

#[test]
fn the_headers_at_every_retarget_count() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    let table = vectors.text("boundary-headers.csv");
    let raw = |digits: &str| Raw::try_from(hex::decode(digits).unwrap()).unwrap();
    let (heights, all): (Vec<u32>, Vec<Raw>) =
        rows(&table).map(|row| (row[0].parse::<u32>().unwrap(), raw(row[1]))).unzip();
    let headers = mainnet(&all);
    assert_eq!((all.len(), rejections(&headers)), (850, vec![]));
    for (height, raw) in heights.into_iter().zip(&all) {
        assert_eq!(headers.block(height).unwrap().merkle_root, parsed(raw).merkle_root.to_byte_array(), "{height}");
    }
}

#[test]
fn the_built_in_table_is_the_published_one() {
    let Some(vectors) = Vectors::open("bitcoin") else { return };
    let table = vectors.text("checkpoints.csv");
    let published: Vec<String> = rows(&table).map(|row| row[2..5].join(" ").trim().to_owned()).collect();
    let lines = include_str!("../../src/bitcoin/mainnet-periods.txt").lines().filter(|line| !line.starts_with('#'));
    assert_eq!(published.len(), 474);
    assert_eq!(lines.take(published.len()).collect::<Vec<_>>(), published);
}

fn genesis() -> Raw {
    serialize(&bitcoin::constants::genesis_block(&Params::REGTEST).header).try_into().unwrap()
}

/// A child whose Merkle root is all `mark`, and which meets its target or does not.
fn mine(parent: &Raw, mark: u8, bits: u32, meets_target: bool) -> Raw {
    let parent = parsed(parent);
    let mut header = Header {
        prev_blockhash: parent.block_hash(),
        merkle_root: TxMerkleNode::from_byte_array([mark; 32]),
        time: parent.time + 600,
        bits: CompactTarget::from_consensus(bits),
        ..parent
    };
    while header.target().is_met_by(header.block_hash()) != meets_target {
        header.nonce += 1;
    }
    serialize(&header).try_into().unwrap()
}

const REGTEST_BITS: u32 = 0x207f_ffff;

fn branch(parent: &Raw, mark: u8, length: usize) -> Vec<Raw> {
    let next = |parent: &Raw| Some(mine(parent, mark, REGTEST_BITS, true));
    std::iter::successors(next(parent), next).take(length).collect()
}

fn regtest(checkpoints: &[Checkpoint], parts: &[&[Raw]]) -> Headers {
    Headers::select(Network::Regtest, checkpoints, &parts.concat())
}

/// The marks of the blocks that count, from height 1 up.
fn marks(headers: &Headers) -> Vec<u8> {
    (1..).map_while(|height| headers.block(height)).map(|block| block.merkle_root[0]).collect()
}

#[test]
fn the_branch_with_more_work_counts() {
    let trunk = branch(&genesis(), 1, 2);
    let (short, long) = (branch(&trunk[1], 2, 2), branch(&trunk[1], 3, 3));
    for parts in [[&trunk[..], &short, &long], [&long, &short, &trunk]] {
        let headers = regtest(&[], &parts);
        assert_eq!(marks(&headers), [1, 1, 3, 3, 3]);
        assert_eq!(headers.block(2).unwrap().confirmations, 4);
    }
}

#[test]
fn of_branches_with_equal_work_only_what_they_share_counts() {
    let trunk = branch(&genesis(), 1, 2);
    assert_eq!(marks(&regtest(&[], &[&trunk, &branch(&trunk[1], 2, 3), &branch(&trunk[1], 3, 3)])), [1, 1]);
}

#[test]
fn a_checkpoint_beats_a_longer_branch() {
    let (short, long) = (branch(&genesis(), 1, 3), branch(&genesis(), 2, 9));
    let checkpoint = Checkpoint::new(2, &parsed(&short[1]).block_hash().to_string()).unwrap();
    assert_eq!(marks(&regtest(&[checkpoint], &[&long, &short])), [1, 1, 1]);
    assert_eq!(rejections(&regtest(&[checkpoint], &[&long])), [(2, "is not the checkpoint at that height")]);
}

#[test]
fn bad_work_ends_a_run_whatever_follows_it() {
    let trunk = branch(&genesis(), 1, 2);
    for (bad, cause) in [
        (mine(&trunk[1], 2, REGTEST_BITS, false), "does not meet its target"),
        (mine(&trunk[1], 2, 0x203f_ffff, true), "states a target that is not the network's for that height"),
    ] {
        let headers = regtest(&[], &[&trunk, &[bad], &branch(&bad, 3, 8)]);
        assert_eq!((marks(&headers), rejections(&headers)), (vec![1, 1], vec![(3, cause)]));
    }
}

#[test]
fn easy_work_does_not_count_on_mainnet() {
    let first = serialize(&bitcoin::constants::genesis_block(&Params::MAINNET).header).try_into().unwrap();
    let headers = mainnet(&[branch(&first, 1, 6), branch(&genesis(), 2, 6)].concat());
    assert_eq!(marks(&headers), [0; 0]);
    assert_eq!(rejections(&headers), [(1, "states a target that is not the network's for that height")]);
}
