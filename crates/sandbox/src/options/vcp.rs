//! The choices of VCP.

choices! {
    /// How VCP events are handed over.
    EventLayout {
        /// As COSE statements in one CBOR sequence
        Statements = "statements",
        /// As signed JSON Lines with batch files and a manifest, and no receipts
        Pack = "pack",
    }
}

choices! {
    /// What witnesses VCP events.
    Witness {
        /// Receipts and time-stamped batches
        Both = "both",
        /// A transparency service's receipts
        Receipts = "receipts",
        /// ANC batches whose roots are time-stamped
        Batches = "batches",
    }
}

choices! {
    /// A conformance tier of VCP.
    Tier {
        /// A batch every hour
        Gold = "gold",
        /// A batch a day, and no PrevHash
        Silver = "silver",
        /// A batch every minute
        Platinum = "platinum",
    }
}

choices! {
    /// The canonical form of an event.
    EventJson {
        /// RFC 8785, but with long integers kept whole
        ExactIntegers = "exact-integers",
        /// RFC 8785
        Jcs = "jcs",
        /// With numbers as Python spells them
        Python = "python",
        /// The same, with a space after each separator
        PythonSpaced = "python-spaced",
    }
}

choices! {
    /// What goes into an EventHash.
    EventInput {
        /// An object of Header and Payload
        Object = "object",
        /// Header, then Payload
        Parts = "parts",
        /// Those, then PrevHash if there is one
        PartsPrev = "parts-prev",
        /// Those, then PrevHash or zeros
        PartsPrevZeros = "parts-prev-zeros",
        /// The event without Security
        Whole = "whole",
        /// Header, then an object of the rest
        HeaderRest = "header-rest",
    }
}

choices! {
    /// What the signature of a pack's event is over.
    SignedHash {
        /// The raw EventHash
        Raw = "raw",
        /// Its hex
        Text = "text",
    }
}

choices! {
    /// What a transparency service enters in its log.
    Leaf {
        /// The statement
        Statement = "statement",
        /// Its SHA-256
        StatementHash = "statement-hash",
    }
}

choices! {
    /// How a batch's Merkle tree is built.
    EventTree {
        /// An odd node is carried up
        Rfc9162 = "rfc9162",
        /// An odd node is paired with itself
        PrefixedDuplicate = "prefixed-duplicate",
        /// The last leaf is repeated up to a power of two
        PrefixedPad = "prefixed-pad",
    }
}
