//! The choices of RBIP and OMP, some of which the other protocols share.

choices! {
    /// How RBIP evidence is split into files.
    Layout {
        /// One Auditor API reply a day, with its items and TLPA inside
        Replies = "replies",
        /// All items in one JSON Lines file, and a file for each bundle and TLPA
        Lines = "lines",
        /// The same, with the items in deterministic CBOR
        Cbor = "cbor",
    }
}

choices! {
    /// The hash of RBIP digests.
    Hash {
        /// SHA-256
        Sha256 = "sha256",
        /// SHA3-256
        Sha3_256 = "sha3-256",
    }
}

choices! {
    /// A JWS algorithm.
    Algorithm {
        /// ECDSA on P-256
        Es256 = "ES256",
        /// ECDSA on P-384
        Es384 = "ES384",
        /// Ed25519
        EdDsa = "EdDSA",
        /// RSA with PKCS #1 padding
        Rs256 = "RS256",
        /// RSA-PSS with SHA-256
        Ps256 = "PS256",
        /// RSA-PSS with SHA-384
        Ps384 = "PS384",
        /// The post-quantum signature of FIPS 204
        MlDsa65 = "ML-DSA-65",
    }
}

choices! {
    /// How a signature names its key.
    KeyNaming {
        /// By id, in a JWK Set that the examiner trusts
        Kid = "kid",
        /// By a certificate under a root that the examiner trusts
        X5c = "x5c",
    }
}

choices! {
    /// How a digest is anchored.
    AnchorKind {
        /// On Bitcoin, with an OpenTimestamps proof
        Ots = "ots",
        /// On Bitcoin, in an OP_RETURN output of its own
        OpReturn = "op-return",
        /// On Ethereum, in a transaction's data
        EthereumData = "ethereum-data",
        /// On Ethereum, in an event log
        EthereumLog = "ethereum-log",
    }
}

choices! {
    /// What an item's `prev_digest` is the digest of.
    ItemLink {
        /// The whole previous item
        Item = "item",
        /// Its data fields
        Data = "data",
        /// The item with an empty signature
        UnsignedItem = "unsigned-item",
    }
}

choices! {
    /// How a Merkle tree is built.
    Tree {
        /// Leaves and nodes prefixed; an odd node is paired with itself
        PrefixedDuplicate = "prefixed-duplicate",
        /// Leaves and nodes prefixed; an odd node is carried up
        Rfc9162 = "rfc9162",
        /// No prefixes; an odd node is paired with itself
        PlainDuplicate = "plain-duplicate",
    }
}

choices! {
    /// What a bundle held when its first digest was taken.
    FirstDigest {
        /// A null DOI and a null anchor
        Null = "null",
        /// Its DOI and a null anchor
        DoiSet = "doi-set",
        /// A null DOI and no anchor member
        AnchorAbsent = "anchor-absent",
    }
}

choices! {
    /// Which digest of the previous bundle a bundle names.
    BundleLink {
        /// The one before anchoring
        First = "first",
        /// The one after
        Final = "final",
    }
}

choices! {
    /// What a bundle's anchor starts from.
    AnchorInput {
        /// The hash of the raw first digest and the DOI
        Bytes = "bytes",
        /// The hash of the first digest's text and the DOI
        Text = "text",
        /// The Merkle root
        Root = "root",
    }
}

choices! {
    /// Whether a trace's content hash covers `tst_hash_alg`.
    TraceContent {
        /// It does
        WithAlg = "with-alg",
        /// It does not
        WithoutAlg = "without-alg",
    }
}

choices! {
    /// How a trace's content hash is joined to the previous chain hash.
    TraceLink {
        /// With a bar between them
        Pipe = "pipe",
        /// Directly
        Joined = "joined",
    }
}
