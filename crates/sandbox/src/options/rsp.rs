//! The choices of RSP.

choices! {
    /// A version of RSP.
    RspVersion {
        /// Three digests, CPOs, agent logs, streams and federated rounds
        V1_1 = "1.1",
        /// Two digests, and no CPO
        V1_0 = "1.0",
    }
}

choices! {
    /// How a record is written and hashed.
    Encoding {
        /// JSON, hashed under RFC 8785
        Json = "json",
        /// Deterministic CBOR
        Cbor = "cbor",
    }
}

choices! {
    /// What holds an RSP signature.
    Envelope {
        /// A COSE_Sign1
        Cose = "cose",
        /// CMS SignedData, always with ES256
        Cms = "cms",
    }
}

choices! {
    /// What stands between the parts of a CPO's chain hash.
    ChainJoin {
        /// Nothing
        Joined = "joined",
        /// A bar
        Pipe = "pipe",
        /// A colon
        Colon = "colon",
    }
}

choices! {
    /// What a CPO's cross-chain hash is taken over.
    Binding {
        /// The raw chain hashes
        Bytes = "bytes",
        /// Their hex
        Text = "text",
    }
}
